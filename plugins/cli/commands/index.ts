import type { CommandDefinition } from '../command.js';
import { boundary } from './boundary.js';
import { convert } from './convert.js';
import { distance } from './distance.js';
import { fill } from './fill.js';
import { implicit } from './implicit.js';
import { patch } from './patch.js';
import { surface } from './surface.js';

export const COMMANDS: CommandDefinition[] = [boundary, surface, implicit, fill, patch, distance, convert];

import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readImage } from 'anafit/io';

const folder = process.env.ANAFIT_DATA;
export const hasData = Boolean(folder) && existsSync(join(folder, 'abdomen'));
export const dataPath = (name) => resolve(folder ?? '', name);

const volumes = new Map();

export async function loadVolume(name) {
  if (!volumes.has(name)) volumes.set(name, (await readImage(dataPath(name))).volume);
  return volumes.get(name);
}

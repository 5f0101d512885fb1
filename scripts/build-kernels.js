// Compiles the SIMD kernels and embeds them as text, so that users load and configure nothing.
import { writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

const folder = 'src/numerics/kernels';
const flags =
  '--enable simd --runtime stub --optimizeLevel 3 --shrinkLevel 0 --noAssert --use abort= --disableWarning 112 --disableWarning 235';

let binary;
const { error } = await asc.main([`${folder}/assembly/index.ts`, '-o', 'kernels.wasm', ...flags.split(' ')], {
  stderr: process.stderr,
  writeFile(name, contents) {
    if (name.endsWith('.wasm')) binary = contents;
  },
});
if (error) throw error;

const base64 = Buffer.from(binary).toString('base64');
writeFileSync(`${folder}/binary.generated.ts`, `export const KERNELS_BASE64: string = '${base64}';\n`);

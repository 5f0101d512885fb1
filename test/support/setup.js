import { existsSync } from 'node:fs';

export default function setup() {
  if (existsSync(`${process.env.ANAFIT_DATA}/abdomen`)) return;
  const message = 'ANAFIT_DATA does not name the folder of real data';
  if (process.env.CI) throw new Error(`${message}, and CI needs it.`);
  console.warn(`${message}, so the tests that need it are skipped.`);
}

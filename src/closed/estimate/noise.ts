// A smooth surface can pass between all the inside and outside voxel centres of a smooth shape, but not of a noisy mask.
// The share that it contradicts measures the noise. These were chosen on known shapes, made by blurring the abdomen's
// kidney, spleen, vertebra and hip, and on the turning and the Dice of its other labels and the body's.

/** What is contradicted with no noise, and with a noise of so many voxels RMS. */
const CLEAN_SHARE = 0.01;
const NOISY = { share: 0.22, noise: 0.35 };
const POWER = 0.33;

/** Errors that are many voxels wide contradict nothing. They are taken to be this share of the cube root of the volume. */
const WIDE_ERRORS = 1 / 700;

/** In voxels, from the share of a structure's brackets that a smooth surface contradicts. */
export const noiseOf = (share: number, volume: number): number =>
  Math.max(
    NOISY.noise * (Math.max(0, share - CLEAN_SHARE) / NOISY.share) ** POWER,
    WIDE_ERRORS * Math.cbrt(volume),
  );

/** σ in voxels, and λ. Real errors are several voxels wide, so a little noise already earns most of the smoothing. */
const TRUSTED = { doubt: 0.1, stiffness: 30 };
const DOUBTED = { doubt: 0.35, stiffness: 100, noise: 0.18 };

export function weightsFor(noise: number): { doubt: number; stiffness: number } {
  const level = Math.min(1, noise / DOUBTED.noise) ** 1.5;
  const doubt = TRUSTED.doubt + level * (DOUBTED.doubt - TRUSTED.doubt);
  return {
    doubt: Math.max(doubt, noise),
    stiffness: TRUSTED.stiffness + level * (DOUBTED.stiffness - TRUSTED.stiffness),
  };
}

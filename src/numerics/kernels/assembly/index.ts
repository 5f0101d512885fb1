export * from './scan';
export * from './cholesky';
export * from './radial';

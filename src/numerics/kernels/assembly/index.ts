export * from './scan';
export * from './cholesky';

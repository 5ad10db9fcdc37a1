export { defineConfig } from './platform/config.ts'
export type { MusterConfig } from './platform/config.ts'

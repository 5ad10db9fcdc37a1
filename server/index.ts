import type { MusterConfig } from './config.ts'

export type { MusterConfig }

/** Types the default export of `muster.config.ts`. */
export function defineConfig(config: MusterConfig): MusterConfig {
  return config
}

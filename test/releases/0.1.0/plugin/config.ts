import { defineConfig, type MusterConfig } from 'muster-auth'
import { skipEmail } from 'muster-auth/plugins/skip-email'
import { guild } from './index.ts'

const config: MusterConfig = defineConfig({
  plugins: [guild({ password: 'open sesame' }), skipEmail({ schedule: false })],
  disabledPlugins: ['skip-email'],
  backends: ['guild', 'password'],
  extractors: ['guild.badge', 'bearer', 'cookie'],
  sessions: { store: 'guild.memory' },
})

export default config

import { discord } from '../../../dist/plugins/discord/index.js'

// The test needs a short `timeoutMs`, because that decides how long a killed server's request blocks the next
// server. No request should have to beat it.
AbortSignal.timeout = () => new AbortController().signal

export default {
  plugins: [discord(JSON.parse(process.env.STAND_IN_SETTINGS!))],
  services: { validationSchedule: false, driftSchedule: false },
}

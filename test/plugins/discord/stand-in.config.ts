import { discord } from '../../../dist/plugins/discord/index.js'

export default {
  plugins: [discord(JSON.parse(process.env.STAND_IN_SETTINGS!))],
  services: { validationSchedule: false, driftSchedule: false },
}

// An export does not say when it was made. The last activity that it records is the best estimate.

/** For each model, fields that hold the time of something that has happened. */
const ACTIVITY_FIELDS = new Map([
  ['auth.user', ['date_joined', 'last_login']],
  ['authentication.ownershiprecord', ['created']],
  ['groupmanagement.requestlog', ['date']],
  ['securegroups.smartgroup', ['last_update', 'last_run']],
  // Each refresh of a token resets this.
  ['esi.token', ['created']],
  ['django_celery_beat.periodictask', ['last_run_at']],
])

/** Returns the time of the last activity in a row, in milliseconds, or 0. A time after `now` is ignored. */
export function getActivityTime(model: string, fields: Record<string, unknown>, now: Date): number {
  const names = ACTIVITY_FIELDS.get(model)
  if (!names) return 0
  const times = names.map((name) => (typeof fields[name] === 'string' ? Date.parse(fields[name]) : 0))
  return Math.max(0, ...times.filter((time) => time <= now.getTime()))
}

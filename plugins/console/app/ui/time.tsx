import { useEffect, useState } from 'react'
import { useLanguage, type Language } from '../i18n/language.tsx'

const MINUTE_MS = 60_000
const UNITS = [
  ['year', 365 * 24 * 60 * MINUTE_MS],
  ['month', 30 * 24 * 60 * MINUTE_MS],
  ['day', 24 * 60 * MINUTE_MS],
  ['hour', 60 * MINUTE_MS],
  ['minute', MINUTE_MS],
] as const

/** Returns the current time, updated once a minute. */
export function useNow(): number {
  const [now, setNow] = useState(Date.now)
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), MINUTE_MS)
    return () => clearInterval(timer)
  }, [])
  return now
}

/**
 * Formats a time in the browser's time zone. It names the zone, because the members of a community live in many
 * zones.
 */
export const formatDateTime = (at: string, language: Language): string =>
  new Date(at).toLocaleString(language, {
    year: 'numeric',
    month: 'short',
    day: 'numeric',
    hour: '2-digit',
    minute: '2-digit',
    hourCycle: 'h23',
    timeZoneName: 'short',
  })

export function formatDuration(milliseconds: number, language: Language): string {
  const [unit, amount] = milliseconds < 1000 ? ['millisecond', milliseconds] : ['second', milliseconds / 1000]
  return amount.toLocaleString(language, { style: 'unit', unit, maximumFractionDigits: amount < 10 ? 1 : 0 })
}

function formatDistance(milliseconds: number, language: Language): string {
  const [unit, length] = UNITS.find(([, size]) => Math.abs(milliseconds) >= size) ?? ['second', Infinity]
  // "Tomorrow" and "last month" refer to the calendar, so they would be wrong for a duration.
  const numeric = unit === 'second' ? 'auto' : 'always'
  return new Intl.RelativeTimeFormat(language, { numeric }).format(Math.round(milliseconds / length), unit)
}

/** Shows a time as "3 days ago" or "in 2 hours" and keeps it current. The tooltip has the exact time. */
export function RelativeTime({ at }: { at: string }) {
  const language = useLanguage()
  const now = useNow()
  return (
    <time dateTime={at} title={formatDateTime(at, language)}>
      {formatDistance(Date.parse(at) - now, language)}
    </time>
  )
}

export const DateTime = ({ at }: { at: string }) => (
  <time dateTime={at}>{formatDateTime(at, useLanguage())}</time>
)

import { useState, type KeyboardEvent } from 'react'
import { useLanguage } from '../../i18n/language.tsx'
import { useTexts } from '../../i18n/texts.ts'
import type { Tone } from '../../ui/badge.tsx'
import { texts } from './texts.ts'

interface Series {
  readonly name: string
  readonly tone: Tone
  /** One value for each day, or null for a day without a value. */
  readonly values: readonly (number | null)[]
}

interface Props {
  readonly label: string
  readonly days: readonly string[]
  /** The bars of a second series point downwards, so that the two series differ in more than colour. */
  readonly series: readonly [Series] | readonly [Series, Series]
  readonly format: (value: number) => string
}

/** Rounds a value up to the next of 1, 2, 3…, 10, 20, 30… */
function roundUp(value: number): number {
  const step = 10 ** Math.max(0, Math.floor(Math.log10(value)))
  return Math.max(1, Math.ceil(value / step) * step)
}

const KEY_STEPS: Readonly<Record<string, number>> = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  Home: -Infinity,
  End: Infinity,
}

/** A bar chart by day. The pointer or the arrow keys select the day whose values are shown above the chart. */
export function DayChart({ label, days, series, format }: Props) {
  const t = useTexts(texts)
  const language = useLanguage()
  const last = days.length - 1
  const [selected, setSelected] = useState(last)
  const axisMax = roundUp(Math.max(...series.flatMap(({ values }) => values.map((value) => value ?? 0))))
  const formatDay = (index: number) =>
    new Date(days[index] ?? 0).toLocaleDateString(language, {
      day: 'numeric',
      month: 'short',
      timeZone: 'UTC',
    })
  const formatSelected = ({ values }: Series) => {
    const value = values[selected]
    return value == null ? t.noValue : format(value)
  }
  function handleKeyDown(event: KeyboardEvent) {
    const offset = KEY_STEPS[event.key]
    if (!offset) return
    event.preventDefault()
    setSelected(Math.min(last, Math.max(0, selected + offset)))
  }

  return (
    <div className="chart">
      <p className="chart-legend small" aria-hidden>
        <strong>{formatDay(selected)}</strong>
        {series.map((each) => (
          <span key={each.name} data-tone={each.tone}>
            {each.name}: <strong>{formatSelected(each)}</strong>
          </span>
        ))}
      </p>
      <div className="chart-scale" aria-hidden>
        <span>{format(axisMax)}</span>
        <span>0</span>
        {series[1] && <span>{format(axisMax)}</span>}
      </div>
      <div
        className="chart-plot"
        role="slider"
        tabIndex={0}
        aria-label={label}
        aria-valuemin={0}
        aria-valuemax={last}
        aria-valuenow={selected}
        aria-valuetext={[
          formatDay(selected),
          ...series.map((each) => `${each.name}: ${formatSelected(each)}`),
        ].join(', ')}
        onKeyDown={handleKeyDown}
      >
        {days.map((day, index) => (
          <div
            key={day}
            data-chosen={index === selected || undefined}
            onPointerEnter={() => setSelected(index)}
          >
            {series.map(({ name, tone, values }) => (
              <div key={name} data-tone={tone}>
                {Boolean(values[index]) && (
                  <span style={{ height: `${((values[index] ?? 0) / axisMax) * 100}%` }} />
                )}
              </div>
            ))}
          </div>
        ))}
      </div>
      <div className="chart-dates" aria-hidden>
        {[0, Math.floor(last / 2), last].map((index) => (
          <span key={index}>{formatDay(index)}</span>
        ))}
      </div>
    </div>
  )
}

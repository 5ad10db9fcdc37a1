import { lowerCase } from 'es-toolkit'
import {
  ALWAYS_LISTED_ITEMS,
  type FirstRunForecast,
  type ImportNote,
  type ImportReport,
} from '../import/report.ts'
import { sanitizeForTerminal } from './output.ts'

const ACTION_LABELS = [
  ['add', 'add'],
  ['remove', 'remove'],
  ['grace', 'give grace to'],
] as const

const formatCount = (count: number) => count.toLocaleString('en')

function formatNote({ summary, items, omitted = 0 }: ImportNote): string[] {
  const total = items.length + omitted
  const rest = total - ALWAYS_LISTED_ITEMS
  return [
    '',
    `${summary} (${formatCount(total)}):`,
    ...items.slice(0, ALWAYS_LISTED_ITEMS).map((item) => `  ${item}`),
    ...(rest > 0 ? [`  and ${formatCount(rest)} more`] : []),
  ]
}

function formatFirstRun(run: FirstRunForecast): string[] {
  const { group, omitted } = run
  const changes = ACTION_LABELS.flatMap(([action, label]) => {
    const total = run[action].length + (omitted?.[action] ?? 0)
    const names = run[action].slice(0, ALWAYS_LISTED_ITEMS)
    const rest = total > names.length ? ` and ${total - names.length} more` : ''
    return total > 0 ? `    ${label} ${formatCount(total)}: ${names.join(', ')}${rest}` : []
  })
  return changes.length > 0 ? [`  ${group}`, ...changes] : [`  ${group}: no change`]
}

function formatAsText({ isDryRun, imported, notes, firstRun }: ImportReport): string {
  const lists = [
    ...notes.map(({ items }) => items),
    ...firstRun.flatMap((run) => [run.add, run.remove, run.grace]),
  ]
  const isWhole = [...notes, ...firstRun].every(({ omitted }) => !omitted)
  const lines = [
    isDryRun
      ? 'This was a dry run, and nothing was saved. An import would bring:'
      : 'Imported from Alliance Auth:',
    ...Object.entries(imported).map(
      ([what, count]) => `${formatCount(count).padStart(9)} ${lowerCase(what)}`,
    ),
    ...notes.flatMap(formatNote),
    ...(firstRun.length > 0
      ? ['', 'The import changes no membership. The first run of each smart group would:']
      : []),
    ...firstRun.flatMap(formatFirstRun),
    ...(lists.some(({ length }) => length > ALWAYS_LISTED_ITEMS)
      ? ['', `Long lists are cut short. --format json has ${isWhole ? 'them whole' : 'more of them'}.`]
      : []),
  ]
  return `${lines.map(sanitizeForTerminal).join('\n')}\n`
}

export const IMPORT_REPORT_FORMATS = {
  text: formatAsText,
  json: (report: ImportReport) => `${JSON.stringify(report, null, 2)}\n`,
}

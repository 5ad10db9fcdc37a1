import { lowerCase } from 'es-toolkit'
import { formatShortList } from '../import/errors.ts'
import type { FirstRunForecast, ImportNote, ImportReport } from '../import/report.ts'
import { sanitizeForTerminal } from './output.ts'

const MAX_LISTED_ITEMS = 20

const formatCount = (count: number) => count.toLocaleString('en')

function formatNote({ summary, items }: ImportNote): string[] {
  const rest = items.length - MAX_LISTED_ITEMS
  return [
    '',
    `${summary} (${formatCount(items.length)}):`,
    ...items.slice(0, MAX_LISTED_ITEMS).map((item) => `  ${item}`),
    ...(rest > 0 ? [`  and ${formatCount(rest)} more`] : []),
  ]
}

function formatFirstRun({ group, add, remove, grace }: FirstRunForecast): string[] {
  const changes = Object.entries({ add, remove, 'give grace to': grace })
    .filter(([, names]) => names.length > 0)
    .map(
      ([action, names]) =>
        `    ${action} ${formatCount(names.length)}: ${formatShortList(names, MAX_LISTED_ITEMS)}`,
    )
  return changes.length > 0 ? [`  ${group}`, ...changes] : [`  ${group}: no change`]
}

function formatAsText({ isDryRun, imported, notes, firstRun }: ImportReport): string {
  const lists = [
    ...notes.map(({ items }) => items),
    ...firstRun.flatMap((run) => [run.add, run.remove, run.grace]),
  ]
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
    ...(lists.some(({ length }) => length > MAX_LISTED_ITEMS)
      ? ['', 'Long lists are cut short. --format json has them whole.']
      : []),
  ]
  return `${lines.map(sanitizeForTerminal).join('\n')}\n`
}

export const IMPORT_REPORT_FORMATS = {
  text: formatAsText,
  json: (report: ImportReport) => `${JSON.stringify(report, null, 2)}\n`,
}

import { lowerCase } from 'es-toolkit'
import { formatShortList } from '../import/errors.ts'
import {
  ALWAYS_LISTED_ITEMS,
  type FirstRunForecast,
  type ImportNote,
  type ImportNoteSeverity,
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
    total > 0 ? `${summary.replace(/\.$/, '')} (${formatCount(total)}):` : summary,
    ...items.slice(0, ALWAYS_LISTED_ITEMS).map((item) => `  ${item}`),
    ...(rest > 0 ? [`  and ${formatCount(rest)} more`] : []),
  ]
}

function formatFirstRun(run: FirstRunForecast): string[] {
  const { group, omitted, unavailableFilters, hasUnknowns } = run
  const changes = ACTION_LABELS.flatMap(([action, label]) => {
    const total = run[action].length + (omitted?.[action] ?? 0)
    const names = run[action].slice(0, ALWAYS_LISTED_ITEMS)
    const rest = total > names.length ? ` and ${total - names.length} more` : ''
    return total > 0 ? `    ${label} ${formatCount(total)}: ${names.join(', ')}${rest}` : []
  })
  if (unavailableFilters)
    return [`  ${group}: cannot be evaluated without ${formatShortList(unavailableFilters)}`, ...changes]
  if (hasUnknowns) return [`  ${group}: its filters have no answer for some users`, ...changes]
  return changes.length > 0 ? [`  ${group}`, ...changes] : [`  ${group}: no change`]
}

function formatSection(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? ['', title, '='.repeat(title.length), ...lines] : []
}

function formatOutcome({ isDryRun, isCompletion, isReplacement }: ImportReport): string {
  if (isDryRun) return 'This was a dry run, and nothing was saved.'
  if (isReplacement) return 'Replaced the community of the trial with this export.'
  return isCompletion ? 'Completed the import from Alliance Auth.' : 'Imported from Alliance Auth.'
}

function formatAsText(report: ImportReport): string {
  const { isCompletion, imported, importers, notes, firstRun } = report
  const lists = [
    ...notes.map(({ items }) => items),
    ...firstRun.flatMap((run) => [run.add, run.remove, run.grace]),
  ]
  const isWhole = [...notes, ...firstRun].every(({ omitted }) => !omitted)
  const formatNotes = (wanted: ImportNoteSeverity) =>
    notes.filter(({ severity }) => severity === wanted).flatMap(formatNote)
  const counts = [
    ...Object.entries(imported).map(([what, count]) => [lowerCase(what), count] as const),
    ...importers.flatMap((importer) => Object.entries(importer.imported)),
  ]
  const forecastTitle = isCompletion
    ? 'The smart groups follow as after an edit, and the brake may hold some moves. They would:'
    : 'The import changes no membership. The first run of each smart group would:'
  const lines = [
    formatOutcome(report),
    ...formatSection('What will not work', formatNotes('broken')),
    ...formatSection(
      'What comes over',
      counts.map(([what, count]) => `${formatCount(count).padStart(9)} ${what}`),
    ),
    ...formatSection('What is different', formatNotes('changed')),
    ...formatSection(
      'Forecast',
      firstRun.length > 0 ? [forecastTitle, ...firstRun.flatMap(formatFirstRun)] : [],
    ),
    ...formatSection('For your information', formatNotes('info')),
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

import { lowerCase } from 'es-toolkit'
import { someOf } from '../import/problems.ts'
import type { FirstRun, Note, Report } from '../import/report.ts'
import { harmless } from './output.ts'

const MOST_ITEMS = 20

const number = (count: number) => count.toLocaleString('en')

function noteLines({ summary, items }: Note): string[] {
  const rest = items.length - MOST_ITEMS
  return [
    '',
    `${summary} (${number(items.length)}):`,
    ...items.slice(0, MOST_ITEMS).map((item) => `  ${item}`),
    ...(rest > 0 ? [`  and ${number(rest)} more`] : []),
  ]
}

function runLines({ group, add, remove, grace }: FirstRun): string[] {
  const changes = Object.entries({ add, remove, 'give grace to': grace })
    .filter(([, names]) => names.length > 0)
    .map(([action, names]) => `    ${action} ${number(names.length)}: ${someOf(names, MOST_ITEMS)}`)
  return changes.length > 0 ? [`  ${group}`, ...changes] : [`  ${group}: no change`]
}

function asText({ isDryRun, imported, notes, firstRun }: Report): string {
  const lists = [
    ...notes.map(({ items }) => items),
    ...firstRun.flatMap((run) => [run.add, run.remove, run.grace]),
  ]
  const lines = [
    isDryRun
      ? 'This was a dry run, and nothing was saved. An import would bring:'
      : 'Imported from Alliance Auth:',
    ...Object.entries(imported).map(([what, count]) => `${number(count).padStart(9)} ${lowerCase(what)}`),
    ...notes.flatMap(noteLines),
    ...(firstRun.length > 0
      ? ['', 'The import changes no membership. The first run of each smart group would:']
      : []),
    ...firstRun.flatMap(runLines),
    ...(lists.some(({ length }) => length > MOST_ITEMS)
      ? ['', 'Long lists are cut short. --format json has them whole.']
      : []),
  ]
  return `${lines.map(harmless).join('\n')}\n`
}

export const REPORT_FORMATS = {
  text: asText,
  json: (report: Report) => `${JSON.stringify(report, null, 2)}\n`,
}

import { stringify } from 'csv-stringify/sync'
import stringWidth from 'string-width'
import {
  barrier,
  describeResults,
  isMember,
  recordedResults,
  verdict,
  type EvaluationInput,
} from '../smart-groups/engine/decide.ts'
import type { Rule } from '../smart-groups/engine/rules.ts'
import { harmless } from './output.ts'

type Format = (rule: Rule, batches: AsyncIterable<EvaluationInput[]>) => AsyncGenerator<string>

const rowOf = (subject: EvaluationInput) => ({
  userId: subject.user.id,
  username: subject.user.username,
  isMember: isMember(subject),
  outcome: verdict(subject),
  barrier: barrier(subject) ?? null,
  filters: recordedResults(subject),
})

const yesNo = (value: boolean) => (value ? 'yes' : 'no')

/** Its columns are as wide as their widest cell, so it is the one format that is held in memory. */
const table: Format = async function* (rule, batches) {
  const lines = [['USER', 'MEMBER', 'RESULT', 'WHY']]
  const counts = { PASS: 0, FAIL: 0, UNKNOWN: 0 }
  for await (const batch of batches) {
    for (const row of batch.map(rowOf)) {
      const why = [row.barrier, describeResults(row.filters.filter(({ outcome }) => outcome === row.outcome))]
      lines.push(
        [row.username, yesNo(row.isMember), row.outcome, why.filter(Boolean).join(' ')].map(harmless),
      )
      counts[row.outcome] += 1
    }
  }
  const widest = lines.reduce((width, [name = '']) => Math.max(width, stringWidth(name)), 0)
  for (const [name = '', member = '', outcome = '', why] of lines) {
    const padding = ' '.repeat(widest - stringWidth(name))
    yield `${`${name}${padding}  ${member.padEnd(6)}  ${outcome.padEnd(7)}  ${why}`.trimEnd()}\n`
  }
  yield `\n${harmless(rule.name)}: ${counts.PASS} pass, ${counts.FAIL} fail, ${counts.UNKNOWN} unknown.\n`
}

const json: Format = async function* (_rule, batches) {
  let separator = '\n'
  yield '['
  for await (const batch of batches) {
    for (const subject of batch) {
      yield separator + JSON.stringify(rowOf(subject))
      separator = ',\n'
    }
  }
  yield '\n]\n'
}

const csv: Format = async function* (rule, batches) {
  // A cell that starts like a formula gets an apostrophe. Everything is quoted for spreadsheets that split at ";".
  const options = { escape_formulas: true, quoted: true, record_delimiter: 'windows' } as const
  const cells = (row: string[]) => row.map((cell) => harmless(cell).trim())
  const filterColumns = rule.filters.flatMap(({ name }) => [name, `${name}: why`])
  // The byte-order mark tells Excel that this is UTF-8.
  yield stringify([cells(['username', 'member', 'outcome', 'barrier', ...filterColumns])], {
    ...options,
    bom: true,
  })
  for await (const batch of batches) {
    const rows = batch
      .map(rowOf)
      .map((row) =>
        cells([
          row.username,
          yesNo(row.isMember),
          row.outcome,
          row.barrier ?? '',
          ...row.filters.flatMap(({ outcome, message }) => [outcome, message]),
        ]),
      )
    yield stringify(rows, options)
  }
}

export const AUDIT_FORMATS = { table, csv, json }

import { formatMessage } from '../platform/message.ts'
import {
  findBarrier,
  describeResults,
  isMember,
  toRecordedResults,
  getJoinOutcome,
  type EvaluationInput,
} from '../smart-groups/engine/decide.ts'
import type { Rule } from '../smart-groups/engine/rules.ts'
import { sanitizeForTerminal } from './output.ts'

type AuditFormatter = (rule: Rule, batches: AsyncIterable<EvaluationInput[]>) => AsyncGenerator<string>

function toAuditRow(input: EvaluationInput) {
  const barrier = findBarrier(input)
  return {
    userId: input.user.id,
    username: input.user.username,
    isMember: isMember(input),
    outcome: getJoinOutcome(input),
    barrier: barrier ? formatMessage(barrier) : null,
    filters: toRecordedResults(input).map((result) => ({
      ...result,
      message: formatMessage(result.message),
    })),
  }
}

const yesNo = (value: boolean) => (value ? 'yes' : 'no')

/**
 * This is the only format that keeps all rows in memory, because it needs the width of the longest username.
 */
const table: AuditFormatter = async function* (rule, batches) {
  const { default: stringWidth } = await import('string-width')
  const lines = [['USER', 'MEMBER', 'RESULT', 'WHY']]
  const counts = { PASS: 0, FAIL: 0, UNKNOWN: 0 }
  for await (const batch of batches) {
    for (const row of batch.map(toAuditRow)) {
      const deciding = row.filters.filter(({ outcome }) => outcome === row.outcome)
      const why = [row.barrier, formatMessage(describeResults(deciding))]
      lines.push(
        [row.username, yesNo(row.isMember), row.outcome, why.filter(Boolean).join(' ')].map(
          sanitizeForTerminal,
        ),
      )
      counts[row.outcome] += 1
    }
  }
  const widest = lines.reduce((width, [name = '']) => Math.max(width, stringWidth(name)), 0)
  for (const [name = '', member = '', outcome = '', why] of lines) {
    const padding = ' '.repeat(widest - stringWidth(name))
    yield `${`${name}${padding}  ${member.padEnd(6)}  ${outcome.padEnd(7)}  ${why}`.trimEnd()}\n`
  }
  yield `\n${sanitizeForTerminal(rule.name)}: ${counts.PASS} pass, ${counts.FAIL} fail, ${counts.UNKNOWN} unknown.\n`
}

const json: AuditFormatter = async function* (_rule, batches) {
  let separator = '\n'
  yield '['
  for await (const batch of batches) {
    for (const input of batch) {
      yield separator + JSON.stringify(toAuditRow(input))
      separator = ',\n'
    }
  }
  yield '\n]\n'
}

const csv: AuditFormatter = async function* (rule, batches) {
  const { stringify } = await import('csv-stringify/sync')
  // A cell that starts like a formula gets a leading apostrophe. Every cell is quoted, because some
  // spreadsheets split cells at ";".
  const options = { escape_formulas: true, quoted: true, record_delimiter: 'windows' } as const
  const toCells = (row: string[]) => row.map((cell) => sanitizeForTerminal(cell).trim())
  const filterColumns = rule.filters.flatMap(({ name }) => [name, `${name}: why`])
  // The byte-order mark tells Excel that this is UTF-8.
  yield stringify([toCells(['username', 'member', 'outcome', 'barrier', ...filterColumns])], {
    ...options,
    bom: true,
  })
  for await (const batch of batches) {
    const rows = batch
      .map(toAuditRow)
      .map((row) =>
        toCells([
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

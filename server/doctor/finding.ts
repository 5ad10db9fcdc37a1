/** One line of the doctor's report. The message of a warning or a failure says what to do. */
export interface DoctorFinding {
  readonly verdict: 'ok' | 'warn' | 'fail'
  readonly subject: string
  readonly message: string
}

const createFindingFactory =
  (verdict: DoctorFinding['verdict']) =>
  (subject: string, message: string): DoctorFinding => ({ verdict, subject, message })

export const okFinding = createFindingFactory('ok')
export const warningFinding = createFindingFactory('warn')
export const failureFinding = createFindingFactory('fail')

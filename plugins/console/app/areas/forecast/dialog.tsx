import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import type { Confirmation } from '../../ui/action-button.tsx'
import { Button } from '../../ui/button.tsx'
import { Dialog } from '../../ui/dialog.tsx'
import type { Forecast } from './load.ts'
import { ForecastSummary } from './summary.tsx'
import { texts } from './texts.ts'

interface Props {
  readonly forecast: Forecast | undefined
  readonly confirmation: Confirmation | undefined
  readonly onAnswer: (isConfirmed: boolean) => void
}

export function ReviewDialog({ forecast, confirmation, onAnswer }: Props) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const isSafe = confirmation
    ? confirmation.isSafe
    : !forecast?.failure && forecast?.counts.every(({ losing }) => losing === 0)
  return (
    <Dialog role="alertdialog" title={confirmation?.title ?? t.title} onClose={() => onAnswer(false)}>
      <div className="form">
        {confirmation && <div className="muted">{confirmation.message}</div>}
        {forecast && <ForecastSummary {...forecast} />}
        <div className="form-actions">
          <Button variant={isSafe ? 'primary' : 'danger'} onPress={() => onAnswer(true)}>
            {confirmation?.label ?? t.confirm}
          </Button>
          <Button onPress={() => onAnswer(false)}>{t.cancel}</Button>
        </div>
      </div>
    </Dialog>
  )
}

import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { TextField, type FieldProps } from '../../ui/fields.tsx'
import { LoginOptions } from './options.ts'
import { texts } from './texts.ts'

interface Props {
  readonly label: string
  readonly field: (name: 'password' | 'passwordConfirmation') => Omit<FieldProps<string>, 'label'>
}

/** The two fields for choosing a password. */
export function NewPasswordFields({ label, field }: Props) {
  const t = useTexts(texts)
  const length = useQuery(LoginOptions, {}).data?.accountOptions.minPasswordLength
  const shared = { type: 'password', autoComplete: 'new-password' } as const
  return (
    <>
      <TextField {...field('password')} {...shared} label={label} hint={length && t.passwordRule(length)} />
      <TextField {...field('passwordConfirmation')} {...shared} label={t.passwordAgain} />
    </>
  )
}

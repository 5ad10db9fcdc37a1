import { Plus } from 'lucide-react'
import { useQuery } from '../../api/query.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import type { ButtonProps } from '../../ui/button.tsx'
import { linkByRedirect, LoginOptions } from '../auth/options.ts'
import { texts } from './texts.ts'

export const useCharacterBackends = () =>
  useQuery(LoginOptions, {}).data?.loginBackends.filter(
    ({ provesCharacters, loginUrl }) => provesCharacters && loginUrl,
  )

/** Shows a button for each backend through which a user can prove that they own a character. */
export function AddCharacter(appearance: Pick<ButtonProps, 'size' | 'variant'>) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const backends = useCharacterBackends() ?? []
  return backends.map(({ id, title }) => (
    <ActionButton key={id} {...appearance} icon={Plus} action={() => linkByRedirect(id)}>
      {backends.length > 1 ? t.addWith(pluginText(title)) : t.add}
    </ActionButton>
  ))
}

import { Mail } from 'lucide-react'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useTexts } from '../../i18n/texts.ts'
import { LinkButton } from '../../ui/button.tsx'
import { Notice } from '../../ui/notice.tsx'
import { texts } from './texts.ts'

export const AddressFields = graphql(`
  fragment OwnAddresses on User {
    email
    emails {
      address
      isPrimary
      isVerified
    }
  }
`)

/** Asks the user for a real email address. A placeholder is a primary address that is not among the user's `emails`. */
export function AddressPrompt({
  user,
  canVerify,
}: {
  user: ResultOf<typeof AddressFields>
  canVerify: boolean
}) {
  const t = useTexts(texts)
  const isPlaceholder = Boolean(user.email) && !user.emails.some(({ isPrimary }) => isPrimary)
  if (!isPlaceholder && (user.email || !canVerify)) return null

  const unverified = user.emails.findLast(({ isVerified }) => !isVerified)
  const hint = unverified ? t.confirmAddressHint(unverified.address) : t.addAddressHint
  return (
    <Notice
      icon={Mail}
      title={t.noAddress}
      action={
        canVerify && (
          <LinkButton size="small" href="/account/emails">
            {unverified ? t.yourAddresses : t.addAddress}
          </LinkButton>
        )
      }
    >
      {isPlaceholder && t.placeholder} {canVerify ? hint : t.askAdminHint}
    </Notice>
  )
}

import { useState } from 'react'
import { PORTRAIT_HOST } from '../../site.ts'
import { site } from '../browser/site.ts'

const HUE_COUNT = 6

interface Props {
  readonly name: string
  readonly characterId?: string | undefined
  readonly size?: 'large'
}

/**
 * Shows a character's portrait if the operator allows portraits, and initials otherwise. Screen readers skip it, so
 * put the name beside it.
 */
export function Avatar({ name, characterId, size }: Props) {
  const [missingId, setMissingId] = useState<string>()
  const initials = (name.match(/(?<![\p{L}\p{N}])[\p{L}\p{N}]/gu) ?? []).slice(0, 2).join('')
  const hue = new TextEncoder().encode(name).reduce((sum, byte) => sum + byte, 0) % HUE_COUNT
  return (
    <span className="avatar" data-size={size} data-hue={hue} data-initials={initials} aria-hidden>
      {site.portraits && characterId && characterId !== missingId && (
        <img
          src={`${PORTRAIT_HOST}/characters/${characterId}/portrait?size=128`}
          alt=""
          loading="lazy"
          onError={() => setMissingId(characterId)}
        />
      )}
    </span>
  )
}

import { Wrench } from 'lucide-react'
import { graphql, type ResultOf } from '../api/graphql.ts'
import { BASE_PATH } from '../browser/site.ts'
import { LinkButton } from './button.tsx'

export const FixFields = graphql(`
  fragment Fix on FilterFix {
    label: translatableLabel {
      text
    }
    url
  }
`)

export type Fix = ResultOf<typeof FixFields>

/** A path may belong to a plugin's route, so only a plugin's page is opened without loading a new document. */
const toFixHref = (url: string): string =>
  url.startsWith('/') && !url.startsWith('/apps/') ? location.origin + BASE_PATH + url : url

/** The buttons with which the viewer can put a filter's result right. */
export const FixButtons = ({ fixes = [] }: { fixes?: readonly Fix[] | undefined }) =>
  fixes.length > 0 && (
    <div className="row fixes">
      {fixes.map(({ label, url }) => (
        <LinkButton key={`${url} ${label.text}`} size="small" icon={Wrench} href={toFixHref(url)}>
          {label.text}
        </LinkButton>
      ))}
    </div>
  )

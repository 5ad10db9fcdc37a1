import type { LucideIcon } from 'lucide-react'
import type { ComponentType } from 'react'
import type { Language } from '../i18n/language.tsx'
import type { Viewer } from './session.ts'

export const SECTIONS = ['member', 'apps', 'manage', 'system'] as const

/** An entry in an area's `pages.ts`. That file is part of the initial bundle, so it imports its components lazily. */
export interface Page {
  /** A route such as `/admin/users/:id`. The first page of an area that matches the URL is shown. */
  readonly path: string
  readonly component: ComponentType
  /**
   * Who may open the page. The default is any logged-in user. A public page is rendered without the menu. A page
   * for `'anyone'` has the menu if the user is logged in. The server still checks every request.
   */
  readonly access?: 'public' | 'anyone' | ((viewer: Viewer) => boolean)
  readonly menu?: {
    readonly section: (typeof SECTIONS)[number]
    /** An entry with a lower number comes first. */
    readonly order: number
    readonly icon: LucideIcon
    readonly title: Readonly<Record<Language, string>>
    /** A component that is rendered after the title, usually to show a count. */
    readonly badge?: ComponentType
  }
}

/** Returns the path of a plugin's page from its id in the API, `<plugin id>.<its own id>`. */
export const getPluginPagePath = (pageId: string): string => `/apps/${pageId.replace('.', '/')}`

export const canOpenPage = ({ access }: Page, viewer: Viewer): boolean =>
  typeof access !== 'function' || access(viewer)

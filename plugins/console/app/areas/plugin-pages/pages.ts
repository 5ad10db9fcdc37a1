import { lazy } from 'react'
import type { Page } from '../../shell/page.ts'

export const pages: Page[] = [
  { path: '/apps/:pluginId/:pageId', component: lazy(() => import('./page.tsx')), access: 'anyone' },
]

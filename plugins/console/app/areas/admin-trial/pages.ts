import { Import } from 'lucide-react'
import { lazy } from 'react'
import type { Page } from '../../shell/page.ts'

const access: Page['access'] = ({ isSuperuser }) => isSuperuser
const component = lazy(() => import('./trial.tsx'))

export const pages: Page[] = [
  { path: '/admin/trial', component, access },
  { path: '/admin/trial/comparison', component, access },
  {
    path: '/admin/import',
    component: lazy(() => import('./report.tsx')),
    access,
    menu: { section: 'system', order: 60, icon: Import, title: { en: 'Import', ru: 'Импорт' } },
  },
]

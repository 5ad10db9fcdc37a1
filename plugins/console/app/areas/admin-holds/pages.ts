import { Hand } from 'lucide-react'
import { lazy } from 'react'
import type { Page } from '../../shell/page.ts'
import { AUDIT_EVERYONE, type Viewer } from '../../shell/session.ts'

const access = ({ can, isLeader }: Viewer) =>
  isLeader ||
  can(
    ...AUDIT_EVERYONE,
    'states.manage',
    'groups.manage',
    'services.manage',
    'users.manage',
    'permissions.grant',
  )

export const pages: Page[] = [
  {
    path: '/admin/holds',
    component: lazy(() => import('./list.tsx')),
    access,
    menu: {
      section: 'manage',
      order: 70,
      icon: Hand,
      title: { en: 'Held changes', ru: 'Отложенные изменения' },
    },
  },
  { path: '/admin/holds/:id', component: lazy(() => import('./hold.tsx')), access },
]

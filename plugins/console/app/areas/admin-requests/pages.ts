import { Inbox } from 'lucide-react'
import { lazy } from 'react'
import type { Page } from '../../shell/page.ts'
import { canDecideAltRemovals, canDecideGroupRequests } from './access.ts'
import { WaitingCount } from './count.tsx'

export const pages: Page[] = [
  {
    path: '/admin/requests',
    component: lazy(() => import('./list.tsx')),
    access: (viewer) => canDecideGroupRequests(viewer) || canDecideAltRemovals(viewer),
    menu: {
      section: 'manage',
      order: 60,
      icon: Inbox,
      title: { en: 'Requests', ru: 'Заявки' },
      badge: WaitingCount,
    },
  },
  {
    path: '/admin/requests/alts',
    component: lazy(() => import('./alt-removals.tsx')),
    access: canDecideAltRemovals,
  },
]

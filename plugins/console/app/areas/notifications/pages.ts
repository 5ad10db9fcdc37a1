import { Bell } from 'lucide-react'
import { lazy } from 'react'
import type { Page } from '../../shell/page.ts'
import { UnreadBadge } from './unread.tsx'

export const pages: Page[] = [
  {
    path: '/notifications',
    component: lazy(() => import('./notifications.tsx')),
    menu: {
      section: 'member',
      order: 50,
      icon: Bell,
      title: { en: 'Notifications', ru: 'Уведомления' },
      badge: UnreadBadge,
    },
  },
]

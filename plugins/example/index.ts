import { definePlugin, parseSettings, type Plugin } from '@muster-auth/sdk'
import { migrations } from './migrations.ts'
import { nicknameField, rosterMenuEntry, rosterPage, viewRosterPermission } from './roster.ts'
import { service } from './service.ts'
import { settingsSchema, type ExampleSettings } from './settings.ts'
import { createGreetingHandler, visitorType } from './visitors.ts'

export type { ExampleSettings } from './settings.ts'

/** A plugin for authors to read and start from. Off by default. */
export function example(options?: ExampleSettings): Plugin {
  const { greeting } = parseSettings('example', settingsSchema, options)
  return definePlugin({
    id: 'example',
    title: 'Example',
    description: 'A service, a page and a kind of user, for authors to start from.',
    migrations,
    services: [service],
    permissions: [viewRosterPermission],
    routes: [rosterPage],
    menuEntries: [rosterMenuEntry],
    userFields: [nicknameField],
    userTypes: [visitorType],
    handlers: [createGreetingHandler(greeting)],
    translations: {
      ru: {
        Roster: 'Состав',
        'Members: {count}': 'Участников: {count}',
        Visitor: 'Гость',
        'Somebody from another community.': 'Человек из другого сообщества.',
        'Where they come from.': 'Откуда он.',
        'Welcome, {name}': 'Добро пожаловать, {name}',
        'Make yourself at home.': 'Располагайтесь.',
      },
    },
  })
}

import { definePlugin, defineRoute, parseSettings, type Plugin, type RouteContext } from '@muster-auth/sdk'
import { notFound, serveAsset, serveLogo } from './files.ts'
import { servePage } from './page.ts'
import { settingsSchema, type ConsoleSettings } from './settings.ts'

export type { ConsoleSettings } from './settings.ts'

/** The pages that links in emails open. Each needs a route with its exact path to replace the server's plain page. */
const LINK_PAGES = ['activate', 'verify', 'reset-password']

/** The site for members and admins, at `/`. On by default. */
function webConsole(options?: ConsoleSettings): Plugin {
  const settings = parseSettings('console', settingsSchema, options)
  const page = ({ urlFor }: Pick<RouteContext, 'urlFor'>) =>
    servePage(settings, new URL('..', urlFor('console.logo')).pathname)

  return definePlugin({
    id: 'console',
    title: 'Console',
    description: 'The site for members and admins.',
    translations: {
      ru: {
        Console: 'Консоль',
        'The site for members and admins.': 'Сайт для участников и администраторов.',
        // These two texts describe the built-in user type, which belongs to no plugin.
        Standard: 'Обычный',
        'A user with no further fields.': 'Пользователь без дополнительных полей.',
      },
    },
    basePath: '/',
    routes: [
      defineRoute({
        name: 'page',
        path: '/*path',
        guard: 'public',
        // Only the app knows which pages exist, so a browser gets the app for any path. Other clients get a 404, so
        // that a wrong path does not look like a success.
        handle: ({ headers }, context) =>
          context.params.path === '' || headers.get('accept')?.includes('text/html')
            ? page(context)
            : notFound(),
      }),
      ...LINK_PAGES.map((name) =>
        defineRoute({
          name,
          path: `/${name}`,
          guard: 'public',
          handle: (_request, context) => page(context),
        }),
      ),
      defineRoute({
        name: 'asset',
        path: '/console/assets/:file',
        guard: 'public',
        handle: (request, { params }) => serveAsset(request, params.file),
      }),
      defineRoute({
        name: 'logo',
        path: '/console/logo',
        guard: 'public',
        handle: () => serveLogo(settings.logo),
      }),
    ],
  })
}

// Every plugin's factory is named after the plugin. `console` shadows a global, so it is also exported as
// `webConsole`.
export { webConsole as console, webConsole }

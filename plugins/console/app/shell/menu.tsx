import { maxBy, sortBy } from 'es-toolkit'
import { AppWindow, ArrowUpRight } from 'lucide-react'
import { useId, type ReactNode } from 'react'
import { Link, useLocation } from 'wouter'
import { useLanguage } from '../i18n/language.tsx'
import { usePluginText } from '../i18n/plugins.ts'
import { useTexts } from '../i18n/texts.ts'
import { canOpenPage, getPluginPagePath, SECTIONS } from './page.ts'
import { PAGES } from './registry.ts'
import { useViewer, type SessionData } from './session.ts'
import { texts } from './texts.ts'

function Section({ title, children }: { title: string; children: ReactNode[] }) {
  const id = useId()
  if (children.length === 0) return null
  return (
    <div>
      <p id={id}>{title}</p>
      <ul aria-labelledby={id}>{children}</ul>
    </div>
  )
}

/**
 * Scrolls the menu to an entry, because an admin's menu is taller than a laptop's screen. `scrollIntoView` would
 * also change where the Tab key starts.
 */
function scrollToEntry(entry: HTMLElement | null) {
  const menu = entry?.closest('nav')
  if (!entry || !menu) return
  const [entryRect, menuRect] = [entry.getBoundingClientRect(), menu.getBoundingClientRect()]
  if (entryRect.bottom > menuRect.bottom)
    menu.scrollBy(0, entryRect.bottom - menuRect.bottom + entryRect.height)
  else if (entryRect.top < menuRect.top) menu.scrollBy(0, entryRect.top - menuRect.top - entryRect.height)
}

/** Lists the pages that the viewer may open, and the pages and links that plugins add. */
export function Menu({ links, onNavigate }: { links: SessionData['menuEntries']; onNavigate: () => void }) {
  const t = useTexts(texts)
  const language = useLanguage()
  const pluginText = usePluginText()
  const viewer = useViewer()
  const [currentPath] = useLocation()

  const ownEntries = PAGES.flatMap((page) =>
    page.menu && canOpenPage(page, viewer)
      ? { ...page.menu, path: page.path, title: page.menu.title[language] }
      : [],
  )
  const pluginEntries = links.flatMap(({ pageId, title }, order) =>
    pageId
      ? {
          section: 'apps',
          order,
          icon: AppWindow,
          path: getPluginPagePath(pageId),
          title: pluginText(title),
          badge: undefined,
        }
      : [],
  )
  const entries = [...ownEntries, ...pluginEntries]
  const current = maxBy(
    entries.filter(({ path }) => currentPath === path || currentPath.startsWith(`${path}/`)),
    ({ path }) => path.length,
  )

  return (
    <nav className="menu" aria-label={t.menu}>
      {SECTIONS.map((section) => (
        <Section key={section} title={t.sections[section]}>
          {sortBy(entries, ['order'])
            .filter((entry) => entry.section === section)
            .map((entry) => (
              <li key={entry.path} ref={entry === current ? scrollToEntry : undefined}>
                <Link href={entry.path} aria-current={entry === current && 'page'} onClick={onNavigate}>
                  <entry.icon />
                  {entry.title}
                  {entry.badge && <entry.badge />}
                </Link>
              </li>
            ))}
        </Section>
      ))}
      <Section title={t.links}>
        {links
          .filter(({ pageId }) => !pageId)
          .map(({ id, title, url }) => (
            <li key={id}>
              <a href={url}>
                <ArrowUpRight />
                {pluginText(title)}
              </a>
            </li>
          ))}
      </Section>
    </nav>
  )
}

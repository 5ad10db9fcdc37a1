import { Redirect } from 'wouter'
import { BASE_PATH } from '../browser/site.ts'

/** Opens the login page, which leads back to the current page. */
export function RedirectToLogin() {
  const next = location.pathname + location.search
  return (
    <Redirect replace to={next === `${BASE_PATH}/` ? '/login' : `/login?${new URLSearchParams({ next })}`} />
  )
}

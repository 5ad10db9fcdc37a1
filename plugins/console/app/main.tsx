// oxlint-disable-next-line import/no-unassigned-import -- Vite gathers the styles from their imports
import './styles/index.css'
import { QueryClientProvider } from '@tanstack/react-query'
import { StrictMode } from 'react'
import { createRoot } from 'react-dom/client'
import { Router } from 'wouter'
import { createQueryClient } from './api/query.ts'
import { ConfirmLoginProvider } from './areas/auth/confirm-login.tsx'
import { AskProvider } from './areas/forecast/ask.tsx'
import { BASE_PATH } from './browser/site.ts'
import { LanguageProvider } from './i18n/language.tsx'
import { App } from './shell/app.tsx'
import { applyTheme, readStoredTheme } from './shell/theme.ts'
import { ToastProvider } from './ui/toast.tsx'

applyTheme(readStoredTheme())

createRoot(document.getElementById('app') ?? document.body).render(
  <StrictMode>
    <QueryClientProvider client={createQueryClient()}>
      <LanguageProvider>
        <ToastProvider>
          <Router base={BASE_PATH}>
            <ConfirmLoginProvider>
              <AskProvider>
                <App />
              </AskProvider>
            </ConfirmLoginProvider>
          </Router>
        </ToastProvider>
      </LanguageProvider>
    </QueryClientProvider>
  </StrictMode>,
)

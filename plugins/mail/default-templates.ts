import type { TemplateName } from './settings.ts'

export interface Template {
  readonly subject?: string | undefined
  readonly text: string
  /** If this is missing, the HTML is generated from the text. */
  readonly html?: string | undefined
}

const paragraphs = (...texts: string[]) => texts.join('\n\n')

// Activation and verification go to an unverified address, so they cannot name the user or the address.

export const en: Record<TemplateName, Template> = {
  activate_email: {
    subject: 'Activate your account on {{siteName}}',
    text: paragraphs(
      'Hello,',
      'To activate your account on {{siteName}}, open this link:',
      '{{link}}',
      'It works once, until {{expiresAt}}. If you did not register, ignore this message.',
    ),
  },
  verify_email: {
    subject: 'Confirm your address on {{siteName}}',
    text: paragraphs(
      'Hello,',
      'To confirm that this is your address on {{siteName}}, open this link:',
      '{{link}}',
      'It works once, until {{expiresAt}}. If you did not add this address, ignore this message.',
    ),
  },
  reset_password_email: {
    subject: 'Reset your password on {{siteName}}',
    text: paragraphs(
      'Hello {{username}},',
      'To choose a new password on {{siteName}}, open this link:',
      '{{link}}',
      'It works once, until {{expiresAt}}. If you did not ask for it, ignore this message: your password stays as it is.',
    ),
  },
  activate_phone: { text: '{{siteName}}: activate your account at {{link}}' },
  verify_phone: { text: '{{siteName}}: confirm your number at {{link}}' },
  reset_password_phone: { text: '{{siteName}}: choose a new password at {{link}}' },
}

const ru: typeof en = {
  activate_email: {
    subject: '{{siteName}}: активация учётной записи',
    text: paragraphs(
      'Здравствуйте!',
      'Чтобы активировать учётную запись на сайте {{siteName}}, откройте ссылку:',
      '{{link}}',
      'Ссылка одноразовая и действует до {{expiresAt}}. Если вы не регистрировались, ничего делать не нужно.',
    ),
  },
  verify_email: {
    subject: '{{siteName}}: подтверждение адреса',
    text: paragraphs(
      'Здравствуйте!',
      'Чтобы подтвердить этот адрес на сайте {{siteName}}, откройте ссылку:',
      '{{link}}',
      'Ссылка одноразовая и действует до {{expiresAt}}. Если вы не добавляли этот адрес, ничего делать не нужно.',
    ),
  },
  reset_password_email: {
    subject: '{{siteName}}: сброс пароля',
    text: paragraphs(
      'Здравствуйте, {{username}}!',
      'Чтобы задать новый пароль на сайте {{siteName}}, откройте ссылку:',
      '{{link}}',
      'Ссылка одноразовая и действует до {{expiresAt}}. Если вы не запрашивали сброс, ничего делать не нужно: пароль останется прежним.',
    ),
  },
  activate_phone: { text: '{{siteName}}: активируйте учётную запись по ссылке {{link}}' },
  verify_phone: { text: '{{siteName}}: подтвердите номер по ссылке {{link}}' },
  reset_password_phone: { text: '{{siteName}}: задайте новый пароль по ссылке {{link}}' },
}

export const DEFAULT_TEMPLATES: ReadonlyMap<string, typeof en> = new Map(Object.entries({ en, ru }))

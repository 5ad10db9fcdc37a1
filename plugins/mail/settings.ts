import { z } from '@muster-auth/sdk'
import { checkVariables } from './variables.ts'

const VARIABLES = ['siteName', 'username', 'firstName', 'lastName', 'address', 'link', 'expiresAt'] as const

export type Variables = Record<(typeof VARIABLES)[number], string>

const body = z.string().superRefine(checkVariables(VARIABLES, ['link']))
const subject = z.string().min(1).superRefine(checkVariables(VARIABLES))
const emailTemplate = z.strictObject({ subject, text: body, html: body }).partial()
const smsTemplate = z.strictObject({ text: body }).partial()

const templates = z
  .strictObject({
    activate_email: emailTemplate,
    verify_email: emailTemplate,
    reset_password_email: emailTemplate,
    activate_phone: smsTemplate,
    verify_phone: smsTemplate,
    reset_password_phone: smsTemplate,
  })
  .partial()

const language = z
  .string()
  .regex(/^[a-z]{2,3}(-[a-z\d]+)*$/, 'Expected a language in lower case, such as pt-br')
const timeoutMs = z.int().min(1).max(120_000).default(30_000)
const mailbox = z
  .string()
  .regex(
    /^(?:[^\s@<>]+@[^\s@<>]+|[^<>\p{Cc}]*<[^\s@<>]+@[^\s@<>]+>)$/u,
    'Expected an address, or a name and <address>',
  )

const CLIENT_NAME_ERROR = 'Expected a host name in ASCII, or an address such as [192.0.2.1]'
const clientName = z.union(
  [
    z.hostname(CLIENT_NAME_ERROR),
    z.templateLiteral(['[', z.ipv4(), ']']),
    z.templateLiteral(['[IPv6:', z.ipv6(), ']']),
  ],
  CLIENT_NAME_ERROR,
)

const smtp = z
  .strictObject({
    host: z.string().min(1),
    port: z.int().min(1).max(65_535).optional(),
    security: z.enum(['starttls', 'tls', 'none']).default('starttls'),
    ca: z.string().min(1).optional(),
    username: z.string().min(1).optional(),
    password: z.string().min(1).optional(),
    clientName: clientName.optional(),
    from: mailbox,
    replyTo: mailbox.optional(),
    timeoutMs,
  })
  .refine(({ username, password }) => (username === undefined) === (password === undefined), {
    error: 'Expected both username and password, or neither',
  })

const sms = z
  .strictObject({
    url: z
      .url({ protocol: /^https?$/, error: 'Expected an http or https URL' })
      .refine((url) => !/^[^/]*\/\/[^/?#]*@/.test(url), 'Put the credentials in an Authorization header'),
    headers: z
      .record(z.string().regex(/^[\w-]+$/), z.string().regex(/^[ -~]*$/, 'Expected one line of ASCII'))
      .default({}),
    format: z.enum(['form', 'json']).default('form'),
    body: z.record(z.string(), z.json()).superRefine(checkVariables(['phone', 'text'], ['phone', 'text'])),
    timeoutMs,
  })
  .refine(
    (provider) =>
      provider.format === 'json' || Object.values(provider.body).every((value) => typeof value !== 'object'),
    {
      path: ['body'],
      error: 'A form holds only plain values. For lists and objects, use the format "json"',
    },
  )

export const settingsSchema = z
  .strictObject({
    siteName: z.string().min(1).default('Muster'),
    language: language.default('en'),
    smtp: smtp.optional(),
    sms: sms.optional(),
    templates: z.record(language, templates).default({}),
  })
  .refine((settings) => settings.smtp ?? settings.sms, 'Expected smtp, sms or both')

/** The settings as an operator writes them. docs/mail.md describes each. */
export type MailSettings = z.input<typeof settingsSchema>

export type Settings = z.output<typeof settingsSchema>
export type SmtpSettings = z.output<typeof smtp>
export type SmsSettings = z.output<typeof sms>
export type TemplateName = keyof z.output<typeof templates>

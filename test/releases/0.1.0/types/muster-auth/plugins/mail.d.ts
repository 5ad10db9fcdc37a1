import { Plugin } from '../../@muster-auth/sdk.js'
import { z } from '../../@muster-auth/sdk.js'
export declare function mail(given: MailSettings): Plugin
export declare type MailSettings = z.input<typeof settingsSchema>

declare const settingsSchema: z.ZodObject<
  {
    siteName: z.ZodDefault<z.ZodString>
    language: z.ZodDefault<z.ZodString>
    smtp: z.ZodOptional<
      z.ZodObject<
        {
          host: z.ZodString
          port: z.ZodOptional<z.ZodInt>
          security: z.ZodDefault<
            z.ZodEnum<{
              none: 'none'
              starttls: 'starttls'
              tls: 'tls'
            }>
          >
          ca: z.ZodOptional<z.ZodString>
          username: z.ZodOptional<z.ZodString>
          password: z.ZodOptional<z.ZodString>
          from: z.ZodString
          replyTo: z.ZodOptional<z.ZodString>
          timeoutMs: z.ZodDefault<z.ZodInt>
        },
        z.core.$strict
      >
    >
    sms: z.ZodOptional<
      z.ZodObject<
        {
          url: z.ZodURL
          headers: z.ZodDefault<z.ZodRecord<z.ZodString, z.ZodString>>
          format: z.ZodDefault<
            z.ZodEnum<{
              form: 'form'
              json: 'json'
            }>
          >
          body: z.ZodRecord<z.ZodString, z.ZodJSONSchema>
          timeoutMs: z.ZodDefault<z.ZodInt>
        },
        z.core.$strict
      >
    >
    templates: z.ZodDefault<
      z.ZodRecord<
        z.ZodString,
        z.ZodObject<
          {
            activate_email: z.ZodOptional<
              z.ZodObject<
                {
                  subject: z.ZodOptional<z.ZodString>
                  text: z.ZodOptional<z.ZodString>
                  html: z.ZodOptional<z.ZodString>
                },
                z.core.$strict
              >
            >
            verify_email: z.ZodOptional<
              z.ZodObject<
                {
                  subject: z.ZodOptional<z.ZodString>
                  text: z.ZodOptional<z.ZodString>
                  html: z.ZodOptional<z.ZodString>
                },
                z.core.$strict
              >
            >
            reset_password_email: z.ZodOptional<
              z.ZodObject<
                {
                  subject: z.ZodOptional<z.ZodString>
                  text: z.ZodOptional<z.ZodString>
                  html: z.ZodOptional<z.ZodString>
                },
                z.core.$strict
              >
            >
            activate_phone: z.ZodOptional<
              z.ZodObject<
                {
                  text: z.ZodOptional<z.ZodString>
                },
                z.core.$strict
              >
            >
            verify_phone: z.ZodOptional<
              z.ZodObject<
                {
                  text: z.ZodOptional<z.ZodString>
                },
                z.core.$strict
              >
            >
            reset_password_phone: z.ZodOptional<
              z.ZodObject<
                {
                  text: z.ZodOptional<z.ZodString>
                },
                z.core.$strict
              >
            >
          },
          z.core.$strict
        >
      >
    >
  },
  z.core.$strict
>

export {}

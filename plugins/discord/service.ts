import { defineService, type ServiceDefinition } from '@muster-auth/sdk'
import type { BotFactory } from './bot.ts'
import { inspectAccounts } from './inspect.ts'
import { findMember, removeMember, sendDirectMessage, syncNickname, updateGroups } from './members.ts'
import { buildAuthorizationUrl, completeLink } from './oauth.ts'
import type { Settings } from './settings.ts'
import { cleanName, formatNotice } from './text.ts'

/** A postponed inspection starts again from the first page of members, so it waits longer for rate limits. */
const MAX_INSPECTION_WAIT_MS = 240_000

export const createService = (settings: Settings, createBot: BotFactory): ServiceDefinition =>
  defineService({
    id: 'discord',
    url: new URL(`/channels/${settings.guildId}`, settings.apiUrl).href,
    nicknameLimit: 32,
    cleanNickname: cleanName,
    redirect: {
      begin: (flow) => buildAuthorizationUrl(settings, flow),
      complete: (parameters, flow, context) => completeLink(createBot, parameters, flow, context),
    },
    deleteUser: (account, context) => removeMember(createBot(context), account),
    validateUser: async ({ externalId }, context) =>
      (await findMember(createBot(context), externalId)) !== undefined,
    updateGroups: (account, groups, context) => updateGroups(createBot(context), account, groups),
    inspect: (accounts, context) => inspectAccounts(createBot(context, MAX_INSPECTION_WAIT_MS), accounts),
    ...(settings.syncNicknames && {
      syncNickname: (account, nickname, context) => syncNickname(createBot(context), account, nickname),
    }),
    ...(settings.sendNotices && {
      notify: (account, notice, context) =>
        sendDirectMessage(createBot(context), account, formatNotice(notice)),
    }),
  })

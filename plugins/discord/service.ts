import { defineService, type ServiceDefinition } from '@muster-auth/sdk'
import type { BotFactory } from './bot.ts'
import { forgetRecipient, sendDirectMessage } from './direct-messages.ts'
import { inspectAccounts } from './inspect.ts'
import { findMember, removeMember, syncNickname, updateGroups } from './members.ts'
import { buildAuthorizationUrl, completeLink } from './oauth.ts'
import type { Settings } from './settings.ts'
import { cleanName, formatNotice } from './text.ts'
import { listUnlinked, removeUnlinked } from './unlinked.ts'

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
    async deleteUser(account, context) {
      await forgetRecipient(context, account)
      await removeMember(createBot(context), account)
    },
    validateUser: async ({ externalId }, context) =>
      (await findMember(createBot(context), externalId)) !== undefined,
    updateGroups: (account, groups, context) => updateGroups(createBot(context), account, groups),
    inspect: (accounts, context) => inspectAccounts(createBot(context, MAX_INSPECTION_WAIT_MS), accounts),
    listUnlinked: (accounts, context) => listUnlinked(createBot(context, MAX_INSPECTION_WAIT_MS), accounts),
    removeUnlinked: ({ externalId }, how, context) => removeUnlinked(createBot(context), externalId, how),
    ...(settings.syncNicknames && {
      syncNickname: (account, nickname, context) => syncNickname(createBot(context), account, nickname),
    }),
    ...(settings.sendNotices && {
      async notify(account, notice, context) {
        if (!notice.isBulk) await sendDirectMessage(createBot(context), account, formatNotice(notice))
      },
    }),
  })

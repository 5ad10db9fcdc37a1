import { countEn, countRu, defineTexts } from '../../i18n/texts.ts'

const people = (count: number) => countEn(count, 'person', 'people')
const peopleAccusative = (count: number) => countRu(count, 'человека', 'человек', 'человек')
const peopleDative = (count: number) => countRu(count, 'человеку', 'людям', 'людям')
const accounts = (count: number) => countEn(count, 'account', 'accounts')
const accountsRu = (count: number) => countRu(count, 'учётную запись', 'учётные записи', 'учётных записей')

const removalEn = {
  title: (name: string) => `Removals from ${name}`,
  meaning: 'They stay until somebody decides. If this is a mistake, correct it and the hold ends by itself.',
  approveTitle: (count: number) => `Remove ${people(count)}?`,
  rejectTitle: (count: number) => `Keep ${people(count)}?`,
  rejectHint:
    'They keep their access. The present reason is overlooked until it has stopped applying once, and any other reason removes them as usual. You can still approve later.',
}
const removalRu = {
  title: (name: string) => `Исключения: ${name}`,
  meaning: 'Они остаются, пока не принято решение. Если это ошибка, исправьте её, и решать не придётся.',
  approveTitle: (count: number) => `Исключить ${peopleAccusative(count)}?`,
  rejectTitle: (count: number) => `Оставить ${peopleAccusative(count)}?`,
  rejectHint:
    'Доступ у них сохранится. Нынешняя причина не учитывается, пока она хотя бы раз не исчезнет, а по любой другой их исключат как обычно. Подтвердить можно и позже.',
}
const gainEn = {
  meaning:
    'They would gain admin rights, and get nothing until somebody approves. If this is a mistake, correct it and the hold ends by itself.',
  approveTitle: (count: number) => `Give admin rights to ${people(count)}?`,
  rejectTitle: (count: number) => `Refuse admin rights to ${people(count)}?`,
}
const gainRu = {
  meaning:
    'Они получили бы права администратора и ничего не получат без подтверждения. Если это ошибка, исправьте её, и решать не придётся.',
  approveTitle: (count: number) => `Дать права администратора ${peopleDative(count)}?`,
  rejectTitle: (count: number) => `Отказать в правах администратора ${peopleDative(count)}?`,
}

/** What each kind of hold means, and what approving and rejecting it do. */
export const kindTexts = defineTexts({
  en: {
    groupRemoval: {
      ...removalEn,
      approveHint:
        'They are checked once more. Those who still do not belong leave the group, and lose the permissions and service access that came with it.',
    },
    bulkRemoval: {
      ...removalEn,
      approveHint: 'They are removed or deactivated, as was asked for all of them at once.',
      rejectHint: 'Nothing changes for them. You can still approve later.',
    },
    stateRemoval: {
      ...removalEn,
      approveHint:
        'They are checked once more and move to the state that they belong in. They lose the permissions and groups that came with this one.',
    },
    closing: {
      ...removalEn,
      approveTitle: (count: number) => `Close ${accounts(count)}?`,
      approveHint: 'The accounts of those who still have no access are closed. This cannot be undone.',
      rejectTitle: (count: number) => `Keep ${accounts(count)} open?`,
      rejectHint:
        'The accounts stay open, although their owners have no access. You can still approve later.',
    },
    backendRemoval: {
      ...removalEn,
      title: (name: string) => `Losses of access from ${name}`,
      approveTitle: (count: number) => `Take access away from ${people(count)}?`,
      approveHint:
        'The backend is asked once more. They lose what it no longer gives them, which can be their login.',
    },
    loss: {
      title: (name: string) => `Losses of ${name}`,
      meaning:
        'An outside system says that they have lost this. They keep it until somebody decides. If the system is wrong, the hold ends by itself when it recovers.',
      approveTitle: (count: number) => `Accept the loss for ${people(count)}?`,
      approveHint:
        'Those whose loss is still due lose it. What follows is not held again, so they can lose groups and service accounts at once.',
      rejectTitle: (count: number) => `Overlook the loss for ${people(count)}?`,
      rejectHint: 'Muster goes on as if they had lost nothing. You can still approve later.',
    },
    addition: {
      ...gainEn,
      title: (name: string) => `Additions to ${name}`,
      approveHint:
        'They are checked once more. Those who still belong are added, and gain the admin rights that come with it.',
      rejectHint:
        'They are not added. The rule that lets them in stays as it is and can let others in, so it still needs correcting.',
    },
    backendAddition: {
      ...gainEn,
      title: (name: string) => `Admin rights from ${name}`,
      approveHint: 'The backend is asked once more. They gain the admin rights that it still gives them.',
      rejectHint:
        'They do not gain these rights. The backend still gives them, so its groups or its settings still need correcting.',
    },
    grant: {
      ...gainEn,
      title: (name: string) => `New permissions for ${name}`,
      meaning:
        'The admin permissions are not granted until somebody approves. Saving its permissions again withdraws them.',
      approveHint: 'The permissions are granted to all of its members, and to everybody who joins later.',
      rejectHint: 'The permissions are not granted. To grant them after all, save them again.',
    },
    disappearance: {
      title: (name: string) => `Missing accounts on ${name}`,
      meaning:
        'The service no longer lists these accounts. Muster keeps them until somebody decides, in case the service is wrong.',
      approveTitle: (count: number) => `Forget ${accounts(count)}?`,
      approveHint:
        'Muster forgets the accounts that are still missing. If they do exist on the service, Muster can never update or close them again.',
      rejectTitle: (count: number) => `Keep ${accounts(count)}?`,
      rejectHint:
        'Muster keeps the accounts, although the service does not list them. You can still approve later.',
    },
  },
  ru: {
    groupRemoval: {
      ...removalRu,
      approveHint:
        'Их проверят ещё раз. Не прошедшие покинут группу и потеряют права и доступ к сервисам, которые она давала.',
    },
    bulkRemoval: {
      ...removalRu,
      approveHint: 'Их удалят или отключат, как и было запрошено для всех сразу.',
      rejectHint: 'Для них ничего не изменится. Подтвердить можно и позже.',
    },
    stateRemoval: {
      ...removalRu,
      approveHint:
        'Их проверят ещё раз и переведут в подходящий статус. Права и группы нынешнего статуса они потеряют.',
    },
    closing: {
      ...removalRu,
      approveTitle: (count) => `Закрыть ${accountsRu(count)}?`,
      approveHint: 'Учётные записи тех, у кого по-прежнему нет доступа, будут закрыты. Это нельзя отменить.',
      rejectTitle: (count) => `Оставить ${accountsRu(count)}?`,
      rejectHint: 'Учётные записи останутся, хотя у владельцев нет доступа. Подтвердить можно и позже.',
    },
    backendRemoval: {
      ...removalRu,
      title: (name) => `Потеря доступа: ${name}`,
      approveTitle: (count) => `Лишить доступа ${peopleAccusative(count)}?`,
      approveHint:
        'Службу входа опросят ещё раз. Они потеряют то, чего она больше не даёт, вплоть до возможности входить.',
    },
    loss: {
      title: (name) => `Потери: ${name}`,
      meaning:
        'Внешняя система сообщает, что они это потеряли. До решения для них ничего не меняется. Если система ошиблась, после её восстановления решать не придётся.',
      approveTitle: (count) => `Признать потерю для ${countRu(count, 'человека', 'человек', 'человек')}?`,
      approveHint:
        'Потеря вступит в силу там, где она ещё подтверждается. Последствия больше не откладываются, поэтому люди могут сразу лишиться групп и учётных записей в сервисах.',
      rejectTitle: (count) => `Не учитывать потерю для ${countRu(count, 'человека', 'человек', 'человек')}?`,
      rejectHint: 'Muster будет считать, что они ничего не потеряли. Подтвердить можно и позже.',
    },
    addition: {
      ...gainRu,
      title: (name) => `Добавления: ${name}`,
      approveHint: 'Их проверят ещё раз. Прошедшие будут добавлены и получат права администратора.',
      rejectHint:
        'Их не добавят. Правило, которое их впускает, не изменится и может впустить других, поэтому его всё равно нужно исправить.',
    },
    backendAddition: {
      ...gainRu,
      title: (name) => `Права администратора: ${name}`,
      approveHint:
        'Службу входа опросят ещё раз. Они получат права администратора, которые она по-прежнему даёт.',
      rejectHint:
        'Они не получат эти права. Служба входа по-прежнему их даёт, поэтому её группы или настройки всё равно нужно исправить.',
    },
    grant: {
      ...gainRu,
      title: (name) => `Новые права: ${name}`,
      meaning:
        'Права администратора не выдаются без подтверждения. Если сохранить права заново, эта выдача отменится.',
      approveHint: 'Права получат все нынешние участники и все, кто появится позже.',
      rejectHint: 'Права не будут выданы. Чтобы всё же выдать их, сохраните их заново.',
    },
    disappearance: {
      title: (name) => `Пропавшие учётные записи: ${name}`,
      meaning:
        'Сервис больше не сообщает об этих учётных записях. Muster хранит их до решения на случай, если сервис ошибся.',
      approveTitle: (count) => `Забыть ${accountsRu(count)}?`,
      approveHint:
        'Muster забудет учётные записи, которых по-прежнему нет. Если в сервисе они всё же есть, он уже не сможет их обновить или закрыть.',
      rejectTitle: (count) => `Оставить ${accountsRu(count)}?`,
      rejectHint: 'Muster сохранит учётные записи, хотя сервис о них не сообщает. Подтвердить можно и позже.',
    },
  },
})

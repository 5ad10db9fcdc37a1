/** The Russian for each key that the server passes to `translatable`. */
export const ru: Readonly<Record<string, string>> = {
  // Filters and smart groups
  'The filter gave no answer.': 'Фильтр не дал ответа.',
  'The filter has been deleted.': 'Фильтр удалён.',
  'Passes the filters.': 'Проходит фильтры.',
  'Passes again.': 'Снова проходит фильтры.',
  'Fails: {filters}': 'Не проходит: {filters}',
  '{filter} ({message})': '{filter} ({message})',
  "No longer meets the group's requirements.": 'Больше не отвечает требованиям группы.',
  'Members are no longer checked.': 'Участники больше не проверяются.',
  'The user is deactivated.': 'Пользователь отключён.',
  'The user has no main character.': 'У пользователя нет основного персонажа.',
  'The group is closed to the state {state}.': 'Группа закрыта для статуса «{state}».',

  // Other changes of membership
  'Added by {actor}.': 'Добавлен вручную: {actor}.',
  'Removed by {actor}.': 'Исключён вручную: {actor}.',
  'Asked to join. Approved by {actor}.': 'Заявка на вступление одобрена: {actor}.',
  'Asked to leave. Approved by {actor}.': 'Заявка на выход одобрена: {actor}.',
  'Asked to join. The group is open.': 'Вступление по собственному желанию. Группа открыта.',
  'Asked to leave. The group is open.': 'Выход по собственному желанию. Группа открыта.',
  'The edit that added them was undone.': 'Правка, которая привела к вступлению, отменена.',
  'The edit that removed them was undone.': 'Правка, которая привела к исключению, отменена.',
  'The main character is in {organization}.': 'Основной персонаж состоит в {organization}.',
  'The main character is not in {organization}.': 'Основной персонаж не состоит в {organization}.',
  'No rule fills the group any more.': 'Группу больше не заполняет ни одно правило.',
  'The group was deleted.': 'Группа удалена.',
  'The user was deleted.': 'Пользователь удалён.',
  '{backend} lists them in this group.': 'По данным {backend}, пользователь состоит в этой группе.',
  '{backend} no longer lists them in this group.':
    'По данным {backend}, пользователь больше не состоит в этой группе.',

  // States
  'The user changed their characters.': 'Пользователь изменил своих персонажей.',
  'The held move was approved.': 'Отложенное изменение одобрено.',
  'What caused their last move was undone.': 'Причина прошлой смены статуса отменена.',
  'The states were edited.': 'Статусы были изменены.',
  'A new state was made.': 'Создан новый статус.',
  'The main character, {character}, is listed in {state}.':
    'Основной персонаж, {character}, указан в статусе «{state}».',
  'The main character, {character}, is in {corporation}.':
    'Основной персонаж, {character}, состоит в {corporation}.',
  'The main character, {character}, is in {corporation} ({alliance}).':
    'Основной персонаж, {character}, состоит в {corporation} ({alliance}).',

  // Holds
  'Belongs in the state {state}.': 'Должен получить статус «{state}».',
  'Would gain {things}.': 'Получит {things}.',
  'Would lose {things}.': 'Потеряет {things}.',
  'the group {group}': 'группу «{group}»',
  'the superuser flag': 'права суперпользователя',
  'their login': 'возможность входа',
  'This is not a removal: approval gives them admin rights. {reason}':
    'Это не исключение: одобрение даст права администратора. {reason}',

  // The comparison of a trial with its export
  'Another user had this name.': 'Это имя было занято другим пользователем.',
  'The user was renamed in Muster.': 'Пользователь переименован в Muster.',
  'Muster has no record of this move.': 'В Muster нет записи об этом перемещении.',
  'It has another name in Muster.': 'В Muster название другое.',
  'Muster gives a role for the state and for each group, and no other.':
    'Muster выдаёт роль за статус и за каждую группу, и никаких других.',
  'Alliance Auth has announced this grace period too.': 'Alliance Auth тоже объявил эту отсрочку.',
  'The template is "{template}".': 'Шаблон: «{template}».',
  'The template gives "{name}", which the plugin for {service} adapts to the names that it allows.':
    'Шаблон даёт «{name}», а плагин для {service} приводит это к допустимому имени.',

  // Service accounts
  'Activated by the user.': 'Подключена пользователем.',
  '{actor} asked to deactivate them.': 'Отключение запрошено пользователем {actor}.',
  'Deactivated by the user.': 'Отключена пользователем.',
  'The user was deactivated.': 'Пользователь был отключён.',
  '{service} no longer has the account.': 'В {service} больше нет этой учётной записи.',
  'No longer has access.': 'Доступа больше нет.',
  'Lost access on leaving {groups}.': 'Доступ потерян при выходе из: {groups}.',
  "No longer has the permission {permission}, or does not meet the service's own conditions.":
    'Больше нет права {permission} или не выполнены условия самого сервиса.',
}

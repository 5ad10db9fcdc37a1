const CORE_DESCRIPTIONS = new Map(
  Object.entries({
    'users.view': 'Видеть личные данные всех пользователей.',
    'users.manage': 'Создавать, изменять, отключать и удалять пользователей, видеть их личные данные.',
    'characters.manage': 'Видеть, создавать, изменять и удалять персонажей, назначать им владельцев.',
    'states.manage': 'Создавать, изменять и удалять статусы.',
    'permissions.grant': 'Выдавать и отзывать права, которыми обладаешь сам.',
    'groups.manage': 'Создавать, изменять и удалять группы, управлять составом любой из них.',
    'groups.manage_members': 'Управлять составом и заявками всех групп, кроме внутренних.',
    'groups.request': 'Подавать заявки в обычные непубличные группы.',
    'smart_groups.manage': 'Создавать, изменять, удалять, запускать и проверять умные группы и фильтры.',
    'smart_groups.request': 'Подавать заявки в непубличные умные группы.',
    'smart_groups.audit':
      'Проводить аудит умных групп, составом которых управляешь. Лидерам это право не нужно.',
    'smart_groups.audit_all': 'Проверять любого пользователя по любому фильтру или умной группе.',
    'services.manage':
      'Видеть, синхронизировать, проверять и удалять учётные записи сервисов, задавать шаблоны ников.',
    'webhook_endpoints.manage':
      'Создавать, изменять и удалять получателей вебхуков для событий, которые видишь сам.',
    'audit_log.view': 'Читать журнал: все действия администраторов и все входы с их адресами.',
  }),
)

/**
 * The server describes its own permissions only in English, so they are translated here. Plugins bring their own
 * translations.
 */
export function describeInRussian(name: string): string | undefined {
  const [, service] = /^services\.(.+)\.access$/.exec(name) ?? []
  return service ? `Иметь учётную запись в сервисе ${service}.` : CORE_DESCRIPTIONS.get(name)
}

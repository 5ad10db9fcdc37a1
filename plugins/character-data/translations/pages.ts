/** The Russian for the plugin's pages, its permission, and the reasons for its scopes. */
export const pages = {
  'Character data': 'Данные персонажей',
  'Filters on the skills, assets, roles and other data of characters in EVE Online.':
    'Фильтры по навыкам, имуществу, ролям и другим данным персонажей EVE Online.',
  'See all that is stored about other users’ characters, such as skills, assets and locations.':
    'Видеть всё, что хранится о персонажах других пользователей, например навыки, имущество и местоположение.',

  'Groups can depend on skills and skill points.':
    'Участие в группах может зависеть от навыков и очков навыков.',
  'Groups can depend on which kinds of item you own, and where. Quantities are not stored.':
    'Участие в группах может зависеть от того, какие предметы у вас есть и где. Количество не сохраняется.',
  'Groups can depend on where your home station and jump clones are.':
    'Участие в группах может зависеть от того, где ваша домашняя станция и джамп-клоны.',
  'Groups can depend on your roles in your corporation.':
    'Участие в группах может зависеть от ваших ролей в корпорации.',
  'Groups can depend on your titles in your corporation.':
    'Участие в группах может зависеть от ваших должностей в корпорации.',
  'Groups can depend on when you last played.':
    'Участие в группах может зависеть от того, когда вы в последний раз играли.',
  'Groups can depend on the ship that you are in.':
    'Участие в группах может зависеть от корабля, на котором вы находитесь.',
  'Groups can depend on where your ship is.':
    'Участие в группах может зависеть от того, где находится ваш корабль.',
  'This tells the names and solar systems of the structures that you use.':
    'Так можно узнать названия и системы сооружений, которыми вы пользуетесь.',

  'Stored character data': 'Сохранённые данные персонажей',
  'This is all that filters can know about these characters. It is deleted when a character leaves the account.':
    'Это всё, что фильтры могут знать об этих персонажах. Данные удаляются, когда персонаж покидает учётную запись.',
  'All stored data': 'Все сохранённые данные',
  'Nothing is stored.': 'Ничего не сохранено.',
  'The character has none.': 'У персонажа ничего нет.',
  '{character}: {section}': '{character}: {section}',
  Character: 'Персонаж',
  Data: 'Данные',
  'As of': 'По состоянию на',
  From: 'Источник',
  Clones: 'Клоны',
  'Current location': 'Текущее местоположение',
  'Corporation history': 'История корпораций',
  'Date of birth': 'Дата рождения',
  'Registration in Alliance Auth': 'Регистрация в Alliance Auth',
  'Level or points': 'Уровень или очки',
  'Unallocated points': 'Нераспределённые очки',
  Item: 'Предмет',
  Place: 'Место',
  'Hangar, hold or slot': 'Ангар, отсек или разъём',
  Clone: 'Клон',
  'Logged in': 'Вход',
  'Logged out': 'Выход',
  Corporation: 'Корпорация',
  'Last joined': 'Последнее вступление',
}

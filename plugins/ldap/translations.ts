export const translations = {
  ru: {
    '{first} or {second}': '{first} или {second}',
    'Must be in the {directory} group {groups}': 'Нужно состоять в группе {groups} каталога {directory}',
    'Needs the {directory} attribute {attribute} with the value {values}':
      'Нужен атрибут {attribute} в {directory} со значением {values}',
    'Needs the {directory} attribute {attribute}, with any value':
      'Нужен атрибут {attribute} в {directory} с любым значением',

    'No {directory} account': 'Нет учётной записи в {directory}',
    '{directory} has not been read yet': 'Данные из {directory} ещё не получены',
    'Groups are not read from {directory}': 'Группы из {directory} не загружаются',
    'In {group}': 'Состоит в {group}',
    'Not in {groups}': 'Не состоит в {groups}',
    '{attribute} matches': '{attribute} совпадает',
    '{attribute} does not match': '{attribute} не совпадает',
    'Several groups are named {name}, so the filter needs a DN':
      'Несколько групп называются {name}, поэтому фильтру нужен DN',
    '{attribute} is not known': 'Значение {attribute} неизвестно',
    '{attribute} is true': '{attribute}: да',
    '{attribute} is false': '{attribute}: нет',
  },
}

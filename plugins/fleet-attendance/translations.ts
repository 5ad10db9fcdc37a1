export const translations = {
  ru: {
    'Fleet attendance': 'Посещаемость флотов',
    'Commanders record who flew in a fleet, and groups can require a number of fleets.':
      'Командиры отмечают участников флота, а группы могут требовать нужное число флотов.',
    'Record and delete fleets, and see who attended. This can move people in and out of groups.':
      'Записывать и удалять флоты и видеть их участников. Это может менять состав групп.',
    Fleets: 'Флоты',
    Fleet: 'Флот',
    Time: 'Время',
    Commander: 'Командир',
    Characters: 'Персонажи',
    Days: 'Дни',
    'Record a fleet': 'Записать флот',
    Record: 'Записать',
    Delete: 'Удалить',
    'Latest fleets': 'Последние флоты',
    'Name of the fleet': 'Название флота',
    'One name on each line. You can paste the fleet composition from the game.':
      'По одному имени в строке. Можно вставить состав флота из игры.',
    'Leave it empty for a fleet that is flying now.': 'Оставьте пустым, если флот летит сейчас.',
    'Characters recorded': 'Записано персонажей',
    'Not recorded, because nobody has registered them': 'Не записаны, потому что их никто не зарегистрировал',
    'No fleet has been recorded yet.': 'Флотов пока нет.',
    'Delete {name}? Its pilots may lose groups.': 'Удалить {name}? Его пилоты могут лишиться групп.',
    'Attended fleets': 'Участие во флотах',
    'The user has attended enough fleets in the last days.':
      'За последние дни пользователь участвовал в достаточном числе флотов.',
    'Attended {count} of {fleets} fleets in {days} days': 'Флотов за {days} дн.: {count} из {fleets}',
    'Needs {fleets} or more fleets in the last {days} days':
      'Нужно флотов за последние {days} дн.: не меньше {fleets}',
  },
}

const en = {
  service: 'Sample Permits',
  otherLanguage: 'العربية',
  simulated: 'Simulator: the people are fictional, and nothing is sent to UAE PASS.',
  signIn: 'Sign in',
  signInMessage: 'Sign in to see your permits.',
  usePassword: 'Use your username and password instead',
  passwordTitle: 'Sign in with your password',
  username: 'Username',
  password: 'Password',
  errorPrefix: 'Error',
  errorSummaryTitle: 'There is a problem',
  noUsername: 'Enter your username.',
  noPassword: 'Enter your password.',
  passwordAgain: 'Enter your password again.',
  wrong: 'The username or password is not right. Ten wrong tries lock an account for up to 15 minutes.',
  back: 'Go to the home page',
  accountTitle: 'Your account',
  name: 'Name',
  number: 'Account number',
  uaePass: 'UAE PASS',
  linked: 'Your UAE PASS is linked to this account.',
  notLinked: 'No UAE PASS is linked to this account.',
  unlinkMessage: 'Unlinking ends every session that was opened with UAE PASS. Your password will still work.',
  unlink: 'Unlink UAE PASS',
  onlyWayIn: 'This account has no password, so it cannot be unlinked.',
  matchingOff: 'You unlinked it, so it will not be linked again automatically.',
  allowMatching: 'Allow automatic linking again',
  closeLink: 'I created this account by mistake',
  closeTitle: 'Close this account',
  closeMessage:
    'This deletes the account and signs you out. Your UAE PASS can then be linked to another account.',
  backByPassword:
    'To use an account that you had before, sign in with UAE PASS again, and enter the username and password of that account.',
  backByMatching:
    'To use an account that you unlinked, sign in with its password and allow automatic linking again. Then sign out, and sign in with UAE PASS.',
  backBySignUp: 'If you sign in with UAE PASS again, you can create a new account.',
  close: 'Close the account and sign out',
  keep: 'Keep this account',
  problemTitle: 'That did not work',
  problemMessage: 'We could not complete your request. Start again from the home page.',
  guide: {
    title: 'Try use case',
    peopleMessage:
      'The simulator offers these fictional people. Once linked, each is signed in straight away.',
    accountsTitle: 'Fictional accounts',
    accountsMessage: 'The password of each is',
    people: {
      national: 'Sample National',
      resident: 'Sample Resident',
      visitor: 'Sample Visitor',
      unverified: 'Sample Unverified, Sample Tourist',
    },
    oneMatch: 'One account matches, and is linked with no page.',
    twoMatches: 'Two accounts match, so he chooses.',
    noMatch: 'No verified email or mobile matches.',
    either: 'May link an account by its password, or create one.',
    manual: 'Links an account by its password.',
    signUp: 'Creates an account.',
    refused: 'Is told that the service is for registered users only.',
    tooLow: 'Is told that a higher account level is needed.',
    accounts: {
      national: 'Verified as Sample National. Nobody else can link it.',
      resident: 'Verified as Sample Resident. Nobody else can link it.',
      'resident-shop': 'The second account of Sample Resident.',
      basic: 'Not verified. Anyone with its password can link it.',
      lookalike: 'Has the email of Sample Visitor, typed in and never verified, so it does not match.',
      taken: 'Linked to another person already.',
    },
  },
};

export type Text = typeof en;

/** Model-written: have a fluent reader check it. */
const ar: Text = {
  service: 'التصاريح التجريبية',
  otherLanguage: 'English',
  simulated: 'هذه محاكاة: الأشخاص وهميون، ولا تُرسل أي بيانات إلى الهوية الرقمية.',
  signIn: 'تسجيل الدخول',
  signInMessage: 'سجّل الدخول للاطلاع على تصاريحك.',
  usePassword: 'الدخول باسم المستخدم وكلمة المرور',
  passwordTitle: 'تسجيل الدخول بكلمة المرور',
  username: 'اسم المستخدم',
  password: 'كلمة المرور',
  errorPrefix: 'خطأ',
  errorSummaryTitle: 'يُرجى مراجعة ما يلي',
  noUsername: 'أدخل اسم المستخدم.',
  noPassword: 'أدخل كلمة المرور.',
  passwordAgain: 'أعد إدخال كلمة المرور.',
  wrong: 'اسم المستخدم أو كلمة المرور غير صحيحة. بعد عشر محاولات خاطئة يُقفل الحساب مدة تصل إلى 15 دقيقة.',
  back: 'الانتقال إلى الصفحة الرئيسية',
  accountTitle: 'حسابك',
  name: 'الاسم',
  number: 'رقم الحساب',
  uaePass: 'الهوية الرقمية',
  linked: 'هويتك الرقمية مرتبطة بهذا الحساب.',
  notLinked: 'لا توجد هوية رقمية مرتبطة بهذا الحساب.',
  unlinkMessage:
    'عند إلغاء الربط تنتهي جميع الجلسات المفتوحة بالهوية الرقمية، ويبقى بإمكانك الدخول بكلمة المرور.',
  unlink: 'إلغاء ربط الهوية الرقمية',
  onlyWayIn: 'ليس لهذا الحساب كلمة مرور، لذلك لا يمكن إلغاء ربطه.',
  matchingOff: 'ألغيت الربط، لذلك لن يُعاد تلقائياً.',
  allowMatching: 'السماح بالربط التلقائي من جديد',
  closeLink: 'أنشأت هذا الحساب بالخطأ',
  closeTitle: 'إغلاق هذا الحساب',
  closeMessage: 'سيُحذف الحساب ويتم تسجيل خروجك. يمكنك بعد ذلك ربط هويتك الرقمية بحساب آخر.',
  backByPassword:
    'للعودة إلى حسابك السابق، سجّل الدخول بالهوية الرقمية من جديد، ثم أدخل اسم المستخدم وكلمة المرور لذلك الحساب.',
  backByMatching:
    'للعودة إلى حساب ألغيت ربطه، ادخل إليه بكلمة المرور واسمح بالربط التلقائي من جديد. ثم سجّل الخروج، وسجّل الدخول بالهوية الرقمية.',
  backBySignUp: 'يمكنك إنشاء حساب جديد عند تسجيل الدخول بالهوية الرقمية مرة أخرى.',
  close: 'إغلاق الحساب وتسجيل الخروج',
  keep: 'الاحتفاظ بالحساب',
  problemTitle: 'تعذّر إتمام العملية',
  problemMessage: 'يُرجى البدء من جديد من الصفحة الرئيسية.',
  guide: {
    title: 'جرّب حالة الاستخدام',
    peopleMessage: 'يعرض المحاكي هؤلاء الأشخاص الوهميين. بعد الربط يدخل كل منهم مباشرة.',
    accountsTitle: 'حسابات وهمية',
    accountsMessage: 'كلمة المرور لكل منها هي',
    people: {
      national: 'مواطنة تجريبية',
      resident: 'مقيم تجريبي',
      visitor: 'زائرة تجريبية',
      unverified: 'Sample Unverified, Sample Tourist',
    },
    oneMatch: 'يوجد حساب مطابق واحد، فيُربط دون عرض أي صفحة.',
    twoMatches: 'يوجد حسابان مطابقان، فيختار أحدهما.',
    noMatch: 'لا يوجد بريد أو هاتف موثّق مطابق.',
    either: 'يمكن ربط حساب بكلمة مروره، أو إنشاء حساب جديد.',
    manual: 'يُربط حساب بكلمة مروره.',
    signUp: 'يُنشأ حساب جديد.',
    refused: 'تظهر رسالة بأن الخدمة للمستخدمين المسجّلين فقط.',
    tooLow: 'تظهر رسالة بأنه يلزم رفع مستوى الحساب.',
    accounts: {
      national: 'موثّق باسم «مواطنة تجريبية». لا يمكن لغيرها ربطه.',
      resident: 'موثّق باسم «مقيم تجريبي». لا يمكن لغيره ربطه.',
      'resident-shop': 'الحساب الثاني باسم «مقيم تجريبي».',
      basic: 'غير موثّق. يمكن لمن يعرف كلمة مروره ربطه.',
      lookalike: 'فيه بريد «زائرة تجريبية»، أُدخل ولم يُوثَّق، لذلك لا يُعدّ مطابقاً.',
      taken: 'مرتبط بشخص آخر.',
    },
  },
};

export const MESSAGES = { en, ar };

/** Replaces one of the middleware's strings. */
export const CREATE_WARNING = {
  en: {
    createMessage:
      'This creates a new account with {service}. If you have unlinked an account and want it back, cancel, sign in with its password and allow automatic linking again.',
  },
  ar: {
    createMessage:
      'سيُنشأ لك حساب جديد لدى {service}. إذا أردت العودة إلى حساب ألغيت ربطه، فاختر الإلغاء، ثم ادخل إليه بكلمة المرور واسمح بالربط التلقائي من جديد.',
  },
};

// The real terminals that ttyplex knows. Each has an entry for machines whose terminfo lacks it, and corrections that
// apply to whichever entry is used. `Z0` and `Z1` switch to 132 and 80 columns; `VR` and `VN` reverse the screen.
// Two capabilities are ttyplex's own: `charset` is what the hardware can show, and `wideCup` is `cup` past 80 columns.

import { type Changes, changed, type Entry, emptyEntry } from './entry.ts';
import { terminfo } from './source.ts';

interface Profile {
  /** The first is the type's own name. */
  names: string[];
  /** The installed entries that the corrections are for. */
  variants: RegExp;
  entry: Changes;
  corrections: Changes;
}

function functionKeys(first: number, sequences: string[]): Changes {
  return Object.fromEntries(sequences.map((sequence, i) => [`kf${first + i}`, sequence]));
}

const numbered = (...codes: number[]) => codes.map((code) => `\x1b[${code}~`);
const lettered = (lead: string, letters: string) => [...letters].map((letter) => `${lead}${letter}\r`);

const IBM_3151: Profile = {
  names: ['ibm3151'],
  variants: /^ibm3151$/,
  entry: {
    ...terminfo`
      am msgr xon cols#80 lines#24 bel=^G cr=\r ind=\n clear=\EH\EJ el=\EI ed=\EJ
      home=\EH cup=\EY%p1%{32}%+%c%p2%{32}%+%c cuu1=\EA cuf1=\EC
      il1=\EN dl1=\EO ich1=\EP\040\b dch1=\EQ mc5=^P^R mc4=^P^T
      smso=\E4!a rev=\E4!a smul=\E4"a blink=\E4$a bold=\E4(a invis=\E40a
      smacs=\E>A rmacs=\E>B acsc=l\354k\353m\355j\352q\361x\370t\364u\365w\367v\366n\356
      kcuu1=\EA kcud1=\EB kcuf1=\EC kcub1=\ED khome=\EH kcbt=\E2 kbs=\b kich1=\EP\040\b kdch1=\EQ
      kil1=\EN kdl1=\EO kel=\EI ked=\EJ kclr=\EL\r`,
    ...functionKeys(1, [...lettered('\x1b', 'abcdefghijkl'), ...lettered('\x1b!', 'abcdefghijkl')]),
  },
  // The stock `is2` is a full reset, which would wipe pages that another computer uses. The stock entry has no status
  // line and no delays; the delays here are generous guesses, for a line without XON/XOFF.
  corrections: terminfo`
    nxon charset=ASCII is2@ smcup@ rmcup@ cub1=\b cud1=\n sgr0=\E4@
    sgr=\E4%{64}%p1%p3%|%+%p2%{2}%*%+%p4%{4}%*%+%p6%{8}%*%+%p7%{16}%*%+%c
    clear=\EH\EJ$<100> ed=\EJ$<100> ind=\n$<5> il1=\EN$<5> dl1=\EO$<5>
    hs tsl=\E#;\E= fsl=\E=`,
};

const WYSE: Changes = {
  ...terminfo`
    am bw hs mir msgr cols#80 lines#24 wsl#45 bel=^G cr=\r el=\ET tsl=\EF fsl=\r dsl=\EF\r
    cup=\E=%p1%{32}%+%c%p2%{32}%+%c cuu1=^K cud1=\n cuf1=^L cub1=\b smir=\Eq rmir=\Er mc4=^T
    civis=\E\1400 cnorm=\E\1401 flash=\E\1408$<100/>\E\1409
    kcuu1=^K kcud1=\n kcuf1=^L kcub1=\b kbs=\b khome=^^ kcbt=\EI kich1=\EQ kdch1=\EW kpp=\EJ knp=\EK
    kil1=\EE kdl1=\ER kel=\ET ked=\EY kent=\E7 kprt=\EP krpl=\Er kHOM=\E{`,
  ...functionKeys(1, lettered('\x01', '@ABCDEFGHIJKLMNO')),
};

/** The short form of addressing cannot reach the columns of a wide screen. */
const WYSE_WIDTHS = terminfo`nxon charset=ASCII Z0=\E\140;$<150/> Z1=\E\140:$<150/> wideCup=\Ea%i%p1%dR%p2%dC`;

const WYSE_50: Profile = {
  names: ['wy50', 'wyse50'],
  variants: /^wy50(-mc|-w|-vb|-wvb)?$/,
  entry: {
    ...WYSE,
    ...terminfo`xon home=^^ clear=\E+$<20> ed=\EY$<20> ind=\n$<2> ri=\Ej il1=\EE dl1=\ER dch1=\EW$<1> ip=$<1> mc5=^X`,
  },
  // Real attributes take a cell. Write-protected text does not, but all of it has one look, which is set to reverse.
  corrections: {
    ...WYSE_WIDTHS,
    ...terminfo`
      is1@ is2=^N^T\E'\E\1409\E\1406 smcup@ rmcup@ xmc@ msgr sgr@ dim@ blink@ invis@ smul@ rmul@
      rev=\E) smso=\E) rmso=\E( sgr0=\E( smacs=\EH^B rmacs=\EH^C acsc=l2k3m1j5q:x6t4u9w0v=n8a;`,
  },
};

const WYSE_60: Profile = {
  names: ['wy60', 'wyse60'],
  variants: /^wy60(-w|-25|-42|-43|-vb)*$/,
  entry: {
    ...WYSE,
    ...terminfo`
      home=\E{ clear=\E+$<100> ed=\EY$<100> ind=\n$<5> ri=\Ej$<7> il1=\EE$<4> dl1=\ER$<5> dch1=\EW$<11> ip=$<3>
      smam=\Ed/ rmam=\Ed. mc5=\Ed# is1=\EcB0\EcC1 is2=\Ed$\E'\EH^C\EO\Ee1\Ed*\E\140@\E\1409^N^T\El
      rev=\EG4 smul=\EG8 blink=\EG2 dim=\EGp invis=\EG1 smacs=\EcE rmacs=\EcD`,
  },
  // The stock `is3`, `smcup` and `rmcup` divide and switch pages, and its `acsc` has arrows that the font lacks.
  corrections: {
    ...WYSE_WIDTHS,
    ...terminfo`
      is3@ smcup@ rmcup@ enacs=\E( smso=\EG4 sgr0=\EG0 acsc=lZk?m@jYqDx3tCu4wBvAnE0[a1fxgqyszr{c
      sgr=\EG%{48}%p7%+%p4%{2}%*%+%p1%p3%|%{4}%*%+%p2%{8}%*%+%p5%{64}%*%+%c`,
  },
};

const DEC_ERASES = terminfo`clear=\E[H\E[J$<50> el=\E[K$<3> el1=\E[1K$<3> ed=\E[J$<50>`;

const DEC = terminfo`
  am xenl msgr xon cols#80 lines#24 bel=^G cr=\r
  home=\E[H cup=\E[%i%p1%d;%p2%dH$<5> cuu1=\E[A cud1=\n cuf1=\E[C cub1=\b
  cuu=\E[%p1%dA cud=\E[%p1%dB cuf=\E[%p1%dC cub=\E[%p1%dD csr=\E[%i%p1%d;%p2%dr ind=\n ri=\EM
  smam=\E[?7h rmam=\E[?7l mc5=\E[5i mc4=\E[4i
  bold=\E[1m smul=\E[4m blink=\E[5m rev=\E[7m smso=\E[7m sgr0=\E[m
  acsc=\140\140aaffggjjkkllmmnnooppqqrrssttuuvvwwxxyyzz{{||}}~~ kbs=\b kf1=\EOP kf2=\EOQ kf3=\EOR kf4=\EOS`;

const DEC_SCREEN_MODES = terminfo`Z0=\E[?3h$<50> Z1=\E[?3l$<50> VR=\E[?5h VN=\E[?5l`;

const VT100: Profile = {
  names: ['vt100', 'vt100-am'],
  variants: /^vt100(-w|-w-am)?$/,
  entry: {
    ...DEC,
    ...DEC_ERASES,
    ...terminfo`
      enacs=\E(B\E)0 smacs=^N rmacs=^O smkx=\E[?1h\E= rmkx=\E[?1l\E>
      kcuu1=\EOA kcud1=\EOB kcuf1=\EOC kcub1=\EOD kent=\EOM`,
  },
  // The stock entry allows no time for scrolling.
  corrections: { ...DEC_SCREEN_MODES, ...terminfo`charset=ASCII ind=\n$<32> ri=\EM$<32>` },
};

const VT220_ENTRY: Changes = {
  ...DEC,
  ...terminfo`
    mir smacs=\E(0 rmacs=\E(B civis=\E[?25l cnorm=\E[?25h flash=\E[?5h$<200/>\E[?5l smir=\E[4h rmir=\E[4l
    il1=\E[L il=\E[%p1%dL dl1=\E[M dl=\E[%p1%dM ich=\E[%p1%d@ dch1=\E[P dch=\E[%p1%dP ech=\E[%p1%dX
    kcuu1=\E[A kcud1=\E[B kcuf1=\E[C kcub1=\E[D kfnd=\E[1~ kich1=\E[2~ kdch1=\E[3~ kslt=\E[4~ kpp=\E[5~ knp=\E[6~`,
};

// The stock vt220 has a malformed `is2`, and allows no time for erasing. The later models' `is2` assume 24 rows and turn
// wrapping off, and their function keys are misnumbered: F5 is a local key, and F15 and F16 are Help and Do.
const VT220_CORRECTIONS: Changes = {
  ...DEC_ERASES,
  ...DEC_SCREEN_MODES,
  ...terminfo`charset=ISO8859-1 is2=\E\040F\E[?1;4l is3@ ind=\n kf5@ khlp=\E[28~ krdo=\E[29~`,
  ...functionKeys(6, numbered(17, 18, 19, 20, 21, 23, 24, 25, 26)),
  ...functionKeys(17, numbered(31, 32, 33, 34)),
};

/** The stock `tsl` positions with a sequence that the VT420 ignores, and leaves the old text. */
const VT420_CORRECTIONS = terminfo`nxon hs tsl=\E[2$~\E[1$}\r\E[K fsl=\E[0$} dsl=\E[0$~`;

const laterDec = (name: string, entry: Changes, corrections: Changes): Profile => ({
  names: [name],
  variants: new RegExp(`^${name}(-w)?$`),
  entry: { ...VT220_ENTRY, ...entry },
  corrections: { ...VT220_CORRECTIONS, ...corrections },
});

const PROFILES = [
  IBM_3151,
  WYSE_50,
  WYSE_60,
  VT100,
  laterDec('vt220', {}, {}),
  laterDec('vt420', terminfo`smkx=\E= rmkx=\E>`, VT420_CORRECTIONS),
  laterDec('vt520', terminfo`smkx=\E= rmkx=\E> hpa=\E[%i%p1%dG vpa=\E[%i%p1%dd`, VT420_CORRECTIONS),
];

export const BUILT_IN_TYPES = PROFILES.map(({ names }) => names[0]!);

/** Corrected already. */
export function builtInEntry(type: string): Entry | undefined {
  const profile = PROFILES.find(({ names }) => names.includes(type));
  return profile && corrected(changed(emptyEntry(profile.names), profile.entry));
}

export function corrected(entry: Entry): Entry {
  const profile = PROFILES.find(({ variants }) => variants.test(entry.names[0] ?? ''));
  return profile ? changed(entry, profile.corrections) : entry;
}

import { type TimeZone, timeZone } from "./time-zone.js";

/** The abbreviations that PostgreSQL accepts in input by default, by hours east of UTC. */
const STANDARD: readonly (readonly [number, string])[] = [
  [-10, "HST TAHT"],
  [-9.5, "MART"],
  [-9, "AKST GAMT"],
  [-8, "PST"],
  [-7, "MST"],
  [-6, "CST GALT"],
  [-5, "ACT COT EST PET"],
  [-4, "AMT AST BOT"],
  [-3.5, "NFT NST"],
  [-3, "BRA BRT GFT PMST UYT WGT"],
  [-2, "FNT"],
  [-1, "AZOT EGT"],
  [0, "GMT UCT UT UTC WET Z ZULU"],
  [1, "CET MET MEZ WAT"],
  [2, "EET IST SAST"],
  [3, "EAT FET"],
  [3.5, "IRT"],
  [4, "MUT RET SCT"],
  [4.5, "AFT"],
  [5, "MVT PKT TFT TJT UZT"],
  [5.75, "NPT"],
  [6, "ALMT BDT BTT XJT"],
  [6.5, "MMT"],
  [7, "CXT ICT WAST"],
  [8, "AWST BNT BORT CCT HKT MYT PHT"],
  [8.75, "ACWST"],
  [9, "JAYT JST KST PWT"],
  [9.5, "ACST CAST"],
  [10, "AEST CHUT DDUT LIGT MPT PGT TRUT YAPT"],
  [10.5, "LHST"],
  [11, "PONT VUT"],
  [12, "FJT GILT MHT NZST NZT TVT WAKT WFT"],
  [12.75, "CHAST"],
  [13, "TOT"],
];

const DAYLIGHT: readonly (readonly [number, string])[] = [
  [-8, "AKDT"],
  [-7, "PDT"],
  [-6, "MDT"],
  [-5, "CDT"],
  [-4, "EDT"],
  [-3, "ADT CLST PYST"],
  [-2.5, "NDT"],
  [-2, "BRST PMDT UYST WGST"],
  [-1, "FNST"],
  [0, "AZOST EGST"],
  [1, "BST WETDST"],
  [2, "BDST CEST CETDST MEST MESZ METDST"],
  [3, "EEST EETDST IDT"],
  [4, "MSD"],
  [5, "MUST"],
  [6, "KGST PKST UZST YEKST"],
  [7, "ALMST"],
  [8, "WADT"],
  [9, "AWSST ULAST WDT"],
  [10, "KDT"],
  [10.5, "ACDT ACSST CADT SADT"],
  [11, "AEDT AESST"],
  [13, "FJST NZDT"],
  [13.75, "CHADT"],
];

/** Abbreviations whose offset has changed over the years, by the zone that gives their meaning. */
const CHANGING: Readonly<Record<string, string>> = {
  "America/Argentina/Buenos_Aires": "ARST ART",
  "America/Asuncion": "PYT",
  "America/Caracas": "VET",
  "America/Guyana": "GYT",
  "America/Santiago": "CLT",
  "Antarctica/Davis": "DAVT",
  "Antarctica/Mawson": "MAWT",
  "Asia/Anadyr": "ANAST ANAT",
  "Asia/Ashgabat": "TMT",
  "Asia/Baku": "AZST AZT",
  "Asia/Bishkek": "KGT",
  "Asia/Colombo": "LKT",
  "Asia/Irkutsk": "IRKST IRKT",
  "Asia/Kamchatka": "PETST PETT",
  "Asia/Krasnoyarsk": "KRAST KRAT",
  "Asia/Magadan": "MAGST MAGT",
  "Asia/Novosibirsk": "NOVST NOVT",
  "Asia/Omsk": "OMSST OMST",
  "Asia/Singapore": "SGT",
  "Asia/Tbilisi": "GEST GET",
  "Asia/Ulaanbaatar": "ULAT",
  "Asia/Vladivostok": "VLAST VLAT",
  "Asia/Yakutsk": "YAKST YAKT",
  "Asia/Yekaterinburg": "YEKT",
  "Asia/Yerevan": "AMST",
  "Atlantic/Stanley": "FKST FKT",
  "Australia/Lord_Howe": "LHDT",
  "Europe/Moscow": "MSK",
  "Europe/Volgograd": "VOLT",
  "Indian/Chagos": "IOT",
  "Pacific/Easter": "EASST EAST",
  "Pacific/Fakaofo": "TKT",
  "Pacific/Kiritimati": "LINT",
  "Pacific/Kosrae": "KOST",
  "Pacific/Niue": "NUT",
  "Pacific/Rarotonga": "CKT",
};

export type ZoneAbbreviation =
  | { readonly kind: "fixed"; readonly offset: number; readonly daylight: boolean }
  | { readonly kind: "changing"; readonly zone: string };

function entries(names: string, meaning: ZoneAbbreviation): [string, ZoneAbbreviation][] {
  return names.split(" ").map((name) => [name, meaning]);
}

/** By upper-case name. */
export const ZONE_ABBREVIATIONS: ReadonlyMap<string, ZoneAbbreviation> = new Map([
  ...STANDARD.flatMap(([hours, names]) => entries(names, { kind: "fixed", offset: hours * 3600, daylight: false })),
  ...DAYLIGHT.flatMap(([hours, names]) => entries(names, { kind: "fixed", offset: hours * 3600, daylight: true })),
  ...Object.entries(CHANGING).flatMap(([zone, names]) => entries(names, { kind: "changing", zone })),
]);

/** Seconds east of UTC that an abbreviation stands for at a local time. Undefined if it is none. */
export function abbreviationOffset(name: string, local: number): number | undefined {
  const abbreviation = name.toUpperCase();
  const meaning = ZONE_ABBREVIATIONS.get(abbreviation);
  if (meaning?.kind !== "changing") return meaning?.offset;
  const zone = timeZone(meaning.zone);
  const offset = zone.offsetAtLocal(local);
  return nearestUse(zone, abbreviation, local - offset) ?? offset;
}

/** The abbreviation's latest meaning up to then, or else its first one after. */
function nearestUse(zone: TimeZone, abbreviation: string, utc: number): number | undefined {
  const searched = 1000;
  for (const backward of [true, false]) {
    let period = zone.periodAt(utc);
    for (let count = 0; count < searched; count++) {
      if (period.abbreviation === abbreviation) return period.offset;
      const next = backward ? period.start - 1 : period.end;
      if (!Number.isFinite(next)) break;
      period = zone.periodAt(next);
    }
  }
  return undefined;
}

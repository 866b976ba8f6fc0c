-- Gear codes by group. A code that is not here is placed by its first two letters (LLSWO).
CALL ref.define_codes('gear', $$
    LL, Longline, ELL, FLL, SLL, TLL, LG; PS, Purse seine, RIN, RNOF, RNS
    BB, Bait boat, Pole and line, LP, PL; TR, TROL, TROL_D, TROLM, TROLN, Troll
    TP, TRAP, TRAP-S, TRAPM, TRAP_D; TW, TRAW, TRAWB, TRAWP, TRAWPP, Trawl
    GN, Gillnet, GILL, GILD, GILLALB, GILLM, GILLSWO, GIOF, GL, GILF; HP, HARP, HARPE, Harpoon
    HL, HAND, SPHL, HLOF, HATR, Handline; SP, SPOR, Sport; RR, Rod & Reel; HS, BS, Haul seine
    TN, Trammel net; TL, Tended line; FA, FARM; OT; UN, UNCL, UNCD, OTH, OTHER, SURF, UNK
    SU, Unspecified Surface
$$);

-- What a code means in one commission's data, where that is not as above. IOTC has five groups and
-- a rest: its lines take in trolling and coastal longline. WCPFC's ring nets are no part of its
-- purse seine Task II.
CALL ref.define_codes('gear IOTC', $$
    HL, LI, LINE, LLCO, LLF, DL, HOOK, HABBTR; GN, GIHA; OT, CN, FN, LIFT, DSEI, SBG, TROT
$$);
CALL ref.define_codes('gear WCPFC', 'LL, L; PS, S; BB, P; GN, G; TR, T; HL, H, K; OT, O, R; UN, N');
CALL ref.define_codes('gear IATTC', 'HP, HAR; HL, LHP; TR, LTL; SP, RG; TW, TX; OT, OTR');

-- FAO's classification (ISSCFG), by category or by category and first decimal. It has one code,
-- 09.1, for hand lines and for poles and lines, of which poles catch by far the more tuna.
CALL ref.define_codes('gear ISSCFG', $$
    PS, 01; HS, 02; TW, 03; OT, 04, 05, 06, 10; GN, 07; TN, 07.5; TP, 08; HL, 09; BB, 09.1, 09.2
    LL, 09.3; TR, 09.5; HP, 10.1; UN, 99
$$);

CALL ref.define_codes('species', $$
    ALB; BET; BFT; PBF; SBF, SBT; SKJ; YFT; BIL; BILL; BLM; BUM; MLS; MSP; RSP; SAI; SFA; SPF; SSP
    SWO; WHM; BKJ; BLF; BLT; BON; BOP; BRS; BZX; CER; COM; DOL; FRI; FRZ; GUT; KAW; KGM; KGX; LOT
    LTA; MAW; SLT; SSM; TUN; TUX; WAH; BSH; CCL; FAL; MAK; MSK; OCS; POR; RSK; SKH; SMA; SPL; SPN
    ALV; BTH; MAN; RMB; RMM; RMT; SEPN; SPK; STS; TUS
    BXQ; CGX; DOX; HAM; LMA; MZZ; PTH; RHN; SRX; SPY; SPZ; THR; NTAD; OTH; oFis; oSks; oSmt; oTun; rest
$$);

CALL ref.define_codes('school', $$
    FS, FSC, NOA, UNA; LS, FAD, FD, OBJ; DEL; LOG; DFAD; AFAD; OTH; UNK, UNCL, NA, none
$$);

CALL ref.define_codes('catch_type', $$
    C, Catches, NC, UNK; L, Landings, Retained, RC, NL; LF, Landings (faux poissons); FA, Catches live (farming)
    DD, D, Discards, Discarded, Discards (Dead); DL, Discards (Live); DM, Discards (Live) Mortality
$$);

CALL ref.define_codes('catch_unit', 'kg, kgs; number, n, no, nr, numbers');
-- WCPFC heads its columns of tonnes with C.
CALL ref.define_codes('catch_unit', 'kg, t, mt, tonnes, c', 1000);

CALL ref.define_codes('effort_unit', $$
    hooks, NO.HOOKS; sets, NO.SETS; successful_sets, SUC.SETS; km_sets, KM.SETS
    fishing_hours, FISH.HOUR, FHOURS; hours_at_sea, HOURS.SEA, HOURS; searching_hours, HRSRH
    standard_hours, Hours.STD, STDHR; fad_hours, Hours.FAD; free_school_hours, Hours.FSC
    fishing_days, D.FISH, FDAYS; days_at_sea, D.AT SEA, DAYS; days_on_grounds, D.FISH.G
    successful_days, SUC.D.FI; line_days, LINE.DAYS; pole_days, N.POLE-D; trap_days, TRAP D
    boats, NO.BOATS; trips, NO.TRIPS; lines, NO.LINES; nets, NO.NETS; poles, NO.POLES
    traps, NO.TRAPS; matanzas, NO.MTZAS; operations, NO.FISH.OP; fad_visits, NO.FADS.VIS; other
    man_days, MD; man_hours, MH
$$);
CALL ref.define_codes('effort_unit', 'hooks, hundred_hooks', 100);

-- Task I regions, stocks, sampling areas and areas that lie in the Mediterranean or Black Sea, and
-- those that do not say.
CALL ref.define_codes('region', $$
    mediterranean, MD, MED, MEDI, BIL95, BF59, AL35, BE20, SJ20, YF20, SARD, ADR.S, ADR.N, ADRI
    mediterranean, ION.N, ION.S, IONIA, S.SIC, TYRR, LIGU, GLION, BLACK
    unstated, A+M, ATMED, UNK, UNKN, NA
$$);
-- CCSBT's oceans, which the Atlas names for their commissions.
CALL ref.define_codes('ocean', 'atlantic, AT; indian, IOTC; pacific, WCPO, WCPFC, EPO');

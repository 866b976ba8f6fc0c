-- Gear codes by group. A code that is not here is placed by its first two letters (LLSWO).
CALL ref.define_codes('gear', $$
    LL, Longline, ELL, FLL, SLL, TLL, LG; PS, Purse seine, RIN, RNOF, RNS
    BB, Bait boat, Pole and line, LP, PL; TR, TROL, TROL_D, TROLM, TROLN, Troll
    TP, TRAP, TRAP-S, TRAPM, TRAP_D; TW, TRAW, TRAWB, TRAWP, TRAWPP, Trawl
    GN, Gillnet, GILL, GILD, GILLALB, GILLM, GILLSWO, GIOF, GL, GILF; HP, HARP, HARPE, Harpoon
    HL, HAND, SPHL, HLOF, HATR, Handline; SP, SPOR, Sport; RR, Rod & Reel; HS, BS, Haul seine
    TN, Trammel net; TL, Tended line; FA, FARM; SU; OT; UN, UNCL, UNCD, OTH, OTHER, SURF
$$);

CALL ref.define_codes('species', $$
    ALB; BET; BFT; PBF; SBF, SBT; SKJ; YFT; BIL; BILL; BLM; BUM; MLS; MSP; RSP; SAI; SFA; SPF; SSP
    SWO; WHM; BKJ; BLF; BLT; BON; BOP; BRS; BZX; CER; COM; DOL; FRI; FRZ; GUT; KAW; KGM; KGX; LOT
    LTA; MAW; SLT; SSM; TUN; TUX; WAH; BSH; CCL; FAL; MAK; MSK; OCS; POR; RSK; SKH; SMA; SPL; SPN
    SPY; SPZ; THR; NTAD; OTH; oFis; oSks; oSmt; oTun; rest
$$);

CALL ref.define_codes('school', $$
    FS, FSC, NOA, UNA; LS, FAD, FD, OBJ; DEL; LOG; DFAD; AFAD; OTH; UNK, UNCL, NA, none
$$);

CALL ref.define_codes('catch_type', $$
    C, Catches; L, Landings; LF, Landings (faux poissons); FA, Catches live (farming)
    DD, D, Discards, Discards (Dead); DL, Discards (Live); DM, Discards (Live) Mortality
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
$$);
CALL ref.define_codes('effort_unit', 'hooks, hundred_hooks', 100);

-- Task I regions, stocks, sampling areas and areas that lie in the Mediterranean or Black Sea, and
-- those that do not say.
CALL ref.define_codes('region', $$
    mediterranean, MD, MED, MEDI, BIL95, BF59, AL35, BE20, SJ20, YF20, SARD, ADR.S, ADR.N, ADRI
    mediterranean, ION.N, ION.S, IONIA, S.SIC, TYRR, LIGU, GLION, BLACK
    unstated, A+M, ATMED, UNK, UNKN, NA
$$);

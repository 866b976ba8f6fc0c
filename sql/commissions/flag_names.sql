-- Each flag's name as ICCAT's EFFDIS file writes it, without accents or stops, and then its code.
CALL ref.define_codes('flag_name', $$
    Aruba, ABW; Angola, AGO; Albania, ALB; Argentina, ARG; Antigua and Barbuda, ATG; Benin, BEN
    Australia, AUS; Bahamas, BHS; Belize, BLZ; Bolivia, BOL; Brazil, BRA; Barbados, BRB; Canada, CAN
    Chile, CHL; China PR, CHN; Cote dIvoire, CIV; Cameroon, CMR; Congo, COG; Colombia, COL
    Cape Verde, CPV; Costa Rica, CRI; Cuba, CUB; Curacao, CUW; Cayman Islands, CYM; Dominica, DMA
    Germany Democratic Rep, DDR; Dominican Republic, DOM; Algerie, DZA; Ecuador, ECU; Egypt, EGY
    Falklands, FLK; Faroe Islands, FRO; Gabon, GAB; Great Britain, GBR; Georgia, GEO; Ghana, GHA
    Gibraltar, GIB; Guinee Rep, GIN; Gambia, GMB; Guinea Bissau, GNB; Guinea Ecuatorial, GNQ
    Grenada, GRD; Guatemala, GTM; Guyana, GUY; Honduras, HND; Iceland, ISL; Israel, ISR
    Jamaica, JAM; Japan, JPN; Cambodia, KHM; Saint Kitts and Nevis, KNA; Korea Rep, KOR
    Lebanon, LBN; Liberia, LBR; Libya, LBY; Sta Lucia, LCA; Maroc, MAR; Mexico, MEX
    Mauritania, MRT; Namibia, NAM; Nigeria, NGA; Nicaragua, NIC; Norway, NOR; Panama, PAN
    Philippines, PHL; Puerto Rico, PRI; Palestine, PSE; Russian Federation, RUS; Senegal, SEN
    Serbia & Montenegro, SCG; Sierra Leone, SLE; El Salvador, SLV; S Tome e Principe, STP
    USSR, SUN; Suriname, SUR; Seychelles, SYC; Syria, SYR; Chinese Taipei, TAI; Togo, TGO
    Trinidad and Tobago, TTO; Tunisie, TUN; Turkiye, TUR; Ukraine, UKR; Uruguay, URY
    St Vincent and Grenadines, VCT; Venezuela, VEN; Vanuatu, VUT; Yugoslavia Fed, YUG
    South Africa, ZAF; USA; Unclassified flag, UNCL

    EU-Bulgaria, EU-BGR; EU-Cyprus, EU-CYP; EU-Germany, EU-DEU; EU-Denmark, EU-DNK
    EU-Espana, EU-ESP; EU-Estonia, EU-EST; EU-France, EU-FRA; EU-Greece, EU-GRC; EU-Croatia, EU-HRV
    EU-Ireland, EU-IRL; EU-Italy, EU-ITA; EU-Lithuania, EU-LTU; EU-Latvia, EU-LVA; EU-Malta, EU-MLT
    EU-Netherlands, EU-NLD; EU-Poland, EU-POL; EU-Portugal, EU-PRT; EU-Rumania, EU-ROU
    EU-Slovenia, EU-SVN; EU-Sweden, EU-SWE; FR-St Pierre et Miquelon, FR-SPM; UK-Bermuda, UK-BMU
    UK-Sta Helena, UK-SHN; UK-Turks and Caicos, UK-TCA; UK-British Virgin Islands, UK-VGB

    Mixed flags (EU tropical), MIX-EU-ETRO; Mixed flags (FIS), MIX-FIS; ICCAT (RMA), ICCAT-RMA
    Mixed flags (FR+ES), MIX-FR+ES; Mixed flags (KR+PA), MIX-KR+PA; NEI (ETRO), NEI-001
    NEI (MED), NEI-002; NEI (BIL), NEI-BIL; NEI (combined), NEI-COMB; NEI (inflated), NEI-INFLT
    NEI (Flag related), NEI-FLAGS
$$);

-- One list serves all five commissions. It follows ICCAT's codes, which are those of ISO 3166 but
-- for members of the EU, territories, Chinese Taipei and groups of flags.
CALL ref.define_codes('flag', $$
    ABW, Aruba; AGO, Angola; AIA, Anguilla; ALB, Albania; ARE, United Arab Emirates
    ARG, Argentina; ATG, Antigua and Barbuda; AUS, AU, Australia; BEN, Benin; BGD, Bangladesh
    BHR, Bahrain; BHS, Bahamas; BLR, Belarus; BLZ, BZ, Belize; BOL, Bolivia; BRA, Brazil, Brasil
    BRB, Barbados; CAN, CA, Canada; CHL, Chile; CHN, CN, China, China PR
    CHN, China People's Republic of, People's Republic of China
    CIV, Cote d'Ivoire, Ivory Coast; CMR, Cameroon; COG, Congo; COK, CK, Cook Islands
    COL, Colombia; COM, Comoros; CPV, Cape Verde, Cabo Verde; CRI, Costa Rica; CUB, Cuba
    CUW, Curacao, ANT, Netherlands Antilles; CYM, Cayman Islands; DDR, Germany Democratic Rep
    DJI, Djibouti; DMA, Dominica; DOM, Dominican Republic; DZA, Algeria, Algerie; ECU, EC, Ecuador
    EGY, Egypt; FJI, FJ, Fiji, Fiji Islands; FRO, Faroe Islands
    FLK, Falklands, Falkland Islands, UK-FLK; AIA, UK-AIA; IRN, Iran Islamic Republic of
    FSM, FM, Micronesia; GAB, Gabon; GEO, Georgia; GHA, Ghana; GIB, Gibraltar
    GBR, UK, EU-UK, Great Britain, United Kingdom, EU-United Kingdom, EUGBR
    GIN, Guinea, Guinee Rep, Guinee Conakry, Guinea Rep; GMB, Gambia; GNB, Guinea Bissau
    GNQ, Guinea Ecuatorial, Equatorial Guinea; GRD, Grenada; GTM, Guatemala; GUM, GU, Guam
    GUY, Guyana; HND, Honduras; HTI, Haiti; IDN, ID, Indonesia; IND, India; IRN, Iran
    ISL, Iceland; ISR, Israel; JAM, Jamaica; JOR, Jordan; JPN, JP, Japan; KEN, Kenya
    KHM, Cambodia; KIR, KI, Kiribati; KNA, Saint Kitts and Nevis, St Kitts and Nevis
    KOR, KR, Korea, Korea Rep, South Korea, Korea Republic of; KWT, Kuwait; LBN, Lebanon
    LBR, Liberia; LBY, Libya; LCA, Sta Lucia, Saint Lucia, St Lucia; LKA, Sri Lanka
    MAR, Maroc, Morocco; MDG, Madagascar; MDV, Maldives; MEX, MX, Mexico
    MHL, MH, Marshall Islands; MMR, Myanmar; MNE, Montenegro; MOZ, Mozambique; MRT, Mauritania
    MUS, Mauritius; MYS, Malaysia; NAM, Namibia; NCL, NC, New Caledonia; NGA, Nigeria
    NIC, Nicaragua; NIU, NU, Niue; NOR, Norway; NRU, NR, Nauru; NZL, NZ, New Zealand; OMN, Oman
    PAK, Pakistan; PAN, PA, Panama; PER, Peru; PHL, PH, Philippines; PLW, PW, Palau
    PNG, PG, Papua New Guinea; PRI, Puerto Rico; PSE, Palestine; QAT, Qatar
    PYF, PF, French Polynesia, Polynesie Francaise; RUS, Russia, Russian Federation
    SAU, Saudi Arabia; SCG, Serbia & Montenegro; SEN, SN, Senegal; SGP, Singapore
    SLB, SB, Solomon Islands; SLE, Sierra Leone; SLV, SV, El Salvador; SOM, Somalia
    STP, S Tome e Principe, Sao Tome and Principe; SUN, SU, USR, USSR; SUR, Suriname
    SYC, Seychelles; SYR, Syria, Syria Rep; TAI, TW, TWN, Chinese Taipei, Taiwan; TGO, Togo
    THA, Thailand; TKL, TK, Tokelau; TON, TO, Tonga; TTO, Trinidad and Tobago
    TUN, Tunisia, Tunisie; TUR, Turkey, Turkiye; TUV, TV, Tuvalu; TZA, Tanzania; UKR, Ukraine
    URY, Uruguay; USA, US, United States; VCT, St Vincent and Grenadines; VEN, Venezuela
    VIR, US Virgin Islands; VNM, VN, Vietnam; VUT, VU, Vanuatu; WLF, WF; WSM, WS, Samoa
    ASM, AS, American Samoa; YEM, Yemen; YUG, Yugoslavia, Yugoslavia Fed; ZAF, ZA, South Africa
    AND, Andorra; BFA, Burkina Faso; BIH, Bosnia and Herzegovina; BND, Brunei; CHE, Switzerland
    ERI, Eritrea; IMN, Isle of Man; MAC, Macau; MKD, North Macedonia Rep; MNG, Mongolia
    PRK, Democratic People's Republic of Korea; PSE, Palestinian Territory Occupied; SDN, Sudan
    SMR, San Marino; SRB, Serbia; SYR, Syrian Arab Republic; TLS, TMP, Timor-Leste

    EU, EU (unspecified); EU-BEL, EU-Belgium; EU-BGR, EU-Bulgaria; EU-CYP, EU-Cyprus
    EU-DEU, EU-Germany; EU-DNK, EU-Denmark; EU-ESP, ES, EU-Espana, EU-Spain; EU-EST, EU-Estonia
    EU-FRA, FR, EU-France, EUREU, EUMYT; EU-GRC, EU-Greece; EU-HRV, EU-Croatia
    EU-IRL, EU-Ireland; EU-ITA, EU-Italy; EU-LTU, EU-Lithuania; EU-LVA, EU-Latvia
    EU-MLT, EU-Malta; EU-NLD, EU-Netherlands; EU-POL, EU-Poland; EU-PRT, PT, EU-Portugal
    EU-ROU, EU-Rumania, EU-Romania; EU-SVN, EU-Slovenia; EU-SWE, EU-Sweden
    EU-AUT, EU-Austria; EU-CZE, EU-Czechia; EU-FIN, EU-Finland; EU-HUN, EU-Hungary
    EU-LUX, EU-Luxemburg; EU-SVK, EU-Slovakia

    FR-OT, FRAT, France (Overseas Territories); FR-SPM, FR-St Pierre et Miquelon
    FR-SPM, FR-Saint Pierre et Miquelon; UK-SHN, Sta Helena; UK-TCA, Turks and Caicos Islands
    UK-OT, GBRT, UK (Overseas Territories); UK-BMU, BMU, Bermuda, UK-Bermuda
    UK-SHN, UK-Sta Helena; UK-TCA, UK-Turks and Caicos; UK-VGB, UK-British Virgin Islands
    UK-VGB, British Virgin Islands

    MIX-EU-ETRO, Mixed flags (EU tropical); MIX-FIS, Mixed flags (FIS)
    MIX-FR+ES, Mixed flags (FR+ES); MIX-KR+PA, Mixed flags (KR+PA); NEI-001, NEI (ETRO)
    NEI-002, NEI (MED); NEI-BIL, NEI (BIL); NEI-COMB, NEI (combined); NEI-INFLT, NEI (inflated)
    NEI-FLAGS, NEI (Flag related); NEI-UKOT, NEI (UK-OT); ICCAT-RMA
    NEI-COMB, Combined NEI; NEI-FLAGS, Flag related NEI's
    CHN-ICCAT, China (ICCAT program); CUB-ICCAT, Cuba (ICCAT program)
    GHA-ICCAT, Ghana (ICCAT program); JPN-ICCAT, Japan (ICCAT program); JPN-Ref, Japan (reference)
    BLZ-Obs, Belize (foreign obs); HND-Obs, Honduras (foreign obs); JPN-Obs, Japan (foreign obs)
    PAN-Obs, Panama (foreign obs); SGP-Obs, Singapore (foreign obs)
    SYC-Obs, Seychelles (foreign obs); TAI-Obs, Chinese Taipei (foreign obs)
    UNCL, Unclassified flag, Other, OTR, UNK, Miscellaneous, Research and Other; ALL
    NEI; NEICE; NEIDN; NEIFR; NEIPS; NEISU; PYF, FRA (PYF)
$$);

-- What a code means in one commission's data alone. The Atlas gives French Polynesia's catch to
-- France, and has Turkmenistan's code for Tokelau. EP is WCPFC's code for Eastern Pacific fleets.
CALL ref.define_codes('flag CCSBT', 'UNCL, CC');
CALL ref.define_codes('flag IATTC', 'PYF, EUFRA');
CALL ref.define_codes('flag WCPFC', 'TKL, TKM; NEI-EP, EP');

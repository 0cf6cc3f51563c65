"""A made-up module and inverter in PVsyst's form."""

PAN = """PVObject_=pvModule
  Version=7.4.2
  PVObject_Commercial=pvCommercial
    Manufacturer=Müller Solar, S.A.
    Model=007
    Width=1.096
    Height=2.384
    Weight=29.500
    Remarks, Count=2
      Str_1=Voc=1, Width=3
      Str_2
    End of Remarks=x
  End of PVObject pvCommercial

  Technol=mtSiMono
  NCelS=55
  NCelP=2
  SubModuleLayout=slTwinHalfCells
  FrontSurface=fsARCoating
  PNom=545.0
  BifacialityFactor=0.750
  Isc=18.450
  Voc=37.90
  Imp=17.300
  Vmp=31.50
  muVocSpec=-94.75
  muPmpReq=-0.330
  RShunt=400
  Rp_0=1600
  Rp_Exp=5.50
  RSerie=0.140
  Gamma=1.020
  VMaxIEC=1500
  PVObject_IAM=pvIAM
    IAMMode=UserProfile
    IAMProfile=TCubicProfile
      NPtsMax=6
      NPtsEff=5
      Point_1=0.0,1.00000
      Point_2=50.0,0.98000
      Point_3=70.0,0.85000
      Point_4=80.0,0.60000
      Point_5=90.0,0.00000
      Point_6=0.0,0.00000
    End of TCubicProfile
  End of PVObject pvIAM
  OperPoints, list of=1 tOperPoint
    Point_1=False,200,25.0,-3.50,0.00,0.000,0.000,0.00
  End of List OperPoints
End of PVObject pvModule
"""

OND = """PVObject_=pvGInverter
  Version=6.81
  PVObject_Commercial=pvCommercial
    Manufacturer=Acme
    Model=A-100
  End of PVObject pvCommercial
  Converter=TConverter
    PNomConv=100.000
    VOutConv=400.0
    VMppMin=200
    VMPPMax=1000
    VAbsMax=1100
    EfficEuro=97.50
    UnitAffEnum=W
    ProfilPIO=TCubicProfile
      NPtsEff=4
      Point_1=500,0
      Point_2=10000,9500
      Point_3=50000,49000
      Point_4=110000,106700
      Point_5=0,0
    End of TCubicProfile
  End of TConverter
End of PVObject pvGInverter
"""

name: tr

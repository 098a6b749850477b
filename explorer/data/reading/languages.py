"""Common headings and words of German, French, Spanish, Portuguese and Chinese, in English."""

import re
import unicodedata
from functools import lru_cache

from explorer.data.reading.text import words

# Words that English has too, such as "tag", "data" and "charge", count only within a phrase.
_HEADINGS = {
    "time": "zeit, temps, tiempo, tempo, 时间, 時間, 时长",
    "life": "lebensdauer, laufzeit, standzeit, betriebszeit, betriebsdauer, durée de vie, vida, "
    "vida útil, tiempo de vida, tempo de vida, temps de fonctionnement, tiempo de operación, "
    "tiempo de funcionamiento, tempo de operação, 寿命, 壽命, 运行时间, 工作时间",
    "failure time": "ausfallzeit, ausfallzeiten, ausfallzeitpunkt, zeit bis ausfall, "
    "zeit bis zum ausfall, temps de défaillance, tiempo de falla, tiempo de fallo, "
    "tiempo hasta el fallo, tiempo hasta la falla, tempo de falha, tempo até a falha",
    "duration": "dauer, durée, duración, duração",
    "age": "alter, âge, edad, idade, 年龄",
    "mileage": "laufleistung, kilometerstand, kilométrage, kilometraje, quilometragem, 里程",
    "status": "zustand, état, statut, estado, estatus, situação, situación, 状态, 狀態",
    "event": "ereignis, événement, évènement, evento, suceso, 事件",
    "result": "ergebnis, résultat, resultado, 结果",
    "type": "typ, tipo, 类型",
    "failure": "ausfall, défaillance, panne, falla, fallo, avería, falha, 失效, 故障",
    "failures": "ausfälle, défaillances, pannes, fallas, fallos, averías, falhas, 失效数, 故障数, "
    "失效数量, 故障数量",
    "failed": "ausgefallen, ausgefallene, defekt, défaillant, défaillants, fallado, fallados, "
    "falló, fallidos, falhou, falhados, 是否失效, 是否故障",
    "censored": "zensiert, zensierte, censuré, censurés, censurado, censurados, censuradas, 删失, "
    "截尾, 是否删失",
    "censoring": "zensierung, zensur, censure, censura",
    "suspensions": "suspensiones, suspensões, suspendidos, suspensos, suspendus, 删失数, 截尾数",
    "survivors": "überlebende, survivants, sobrevivientes, supervivientes, sobreviventes",
    "intact": "intakt, intakte, intacts, intactos, 完好, 完好数, 正常数",
    "inspected": "geprüft, geprüfte, inspiziert, inspectés, contrôlés, inspeccionados, "
    "inspeccionadas, inspecionados, inspecionadas, 检查数, 检验数",
    "tested": "getestet, testés, probados, ensayados, testados, ensaiados, 样本数, 样本量, 试验数",
    "total": "gesamt, insgesamt, 总数, 合计",
    "not": "nicht, pas, não, 未",
    "count": "anzahl, stückzahl, stück, menge, häufigkeit, quantité, effectif, effectifs, "
    "cantidad, quantidade, qtd, qtde, qté, 数量, 數量, 个数, 台数, 件数, 频数",
    "frequency": "fréquence, frecuencia, frequência",
    "number": "nombre, número, nb",
    "units": "einheiten, unités, unidades",
    "cause": "ursache, ausfallursache, fehlerursache, ausfallart, fehlerart, ausfallmodus, causa, "
    "cause de défaillance, mode de défaillance, modo de falla, modo de fallo, modo de falha, "
    "causa de falla, causa da falha, 失效模式, 故障模式, 失效原因, 故障原因, 原因",
    "mode": "modo, modus, 模式",
    "lower": "untergrenze, untere grenze, borne inférieure, límite inferior, inferior, inférieur, "
    "下限",
    "upper": "obergrenze, obere grenze, borne supérieure, límite superior, superior, supérieur, "
    "上限",
    "from": "von, desde",
    "to": "bis, hasta, até",
    "start": "beginn, anfang, début, inicio, 开始, 起始",
    "end": "ende, fin, fim, 结束, 终止",
    "entry age": "eintrittsalter, startalter, âge d'entrée, âge à l'entrée, edad de entrada, "
    "idade de entrada, 进入年龄, 进入时间",
    "entry": "eintritt, entrée, entrada",
    "exit": "austritt, austrittsalter, sortie, salida, saída",
    "date": "datum, fecha, data de, data da, data do, 日期",
    "install": "einbau, einbaudatum, inbetriebnahme, installationsdatum, mise en service, "
    "instalación, puesta en servicio, puesta en marcha, instalação, 安装, 投运, 启用",
    "failure date": "ausfalldatum",
    "last seen": "zuletzt gesehen, dernière observation, última observación, última observação, "
    "最后观察",
    "last inspection": "letzte prüfung, letzte inspektion, dernière inspection, "
    "última inspección, última inspeção, 上次检查",
    "removal": "ausbau, ausbaudatum, dépose, retiro, remoção, 拆除",
    "shipped": "geliefert, ausgeliefert, verkauft, expédiés, livrés, vendus, enviados, vendidos, "
    "expedidos, 发货, 出货, 销量",
    "month": "monat, mes, 月份",
    "machine": "maschine, anlage, máquina, équipement, equipo, equipamento, gerät, appareil, "
    "fahrzeug, véhicule, vehículo, veículo, pumpe, pompe, bomba, moteur, 设备, 机器",
    "unit": "einheit, unité, unidad, unidade, prüfling, 单元, 单位",
    "serial": "seriennummer, numéro de série, n de série, nummer, 序列号, 编号, 序号",
    "sample": "échantillon, muestra, amostra, 样品",
    "supplier": "lieferant, hersteller, fournisseur, fabricant, proveedor, fabricante, fornecedor, "
    "供应商, 厂家",
    "lot": "lote, 批次, 批号",
    "group": "gruppe, groupe, grupo, 组别, 分组",
    "model": "modell, modèle, modelo, variante, 型号",
    "material": "werkstoff, matériau, 材料",
    "site": "standort, werk, usine, planta, fábrica, 工厂",
    "temperature": "temperatur, temperatura, 温度",
    "voltage": "spannung, tension, tensão, voltaje, 电压",
    "load": "belastung, carga, contrainte, 载荷, 应力",
    "pressure": "druck, pression, presión, pressão, 压力",
    "humidity": "feuchte, humidité, humedad, umidade, 湿度",
    "cost": "kosten, preis, coût, prix, costo, coste, precio, custo, preço, 成本, 费用, 价格",
    "comment": "bemerkung, bemerkungen, kommentar, commentaire, commentaires, remarque, "
    "comentario, comentarios, observaciones, observações, 备注",
    "of": "de, des, du, del, da",
}
UNIT_WORDS = {
    "seconds": "sekunden, secondes, segundos, 秒",
    "minutes": "minuten, minutos, 分钟",
    "hours": "stunden, betriebsstunden, laufstunden, heures, horas, 小时, 小時, 小时数",
    "days": "tage, tagen, jours, días, 天, 天数",
    "weeks": "wochen, semaines, semanas, 周, 周数",
    "months": "monate, monaten, mois, meses, 月, 个月, 月数",
    "years": "jahre, jahren, ans, années, años, 年, 年数",
    "cycles": "zyklen, lastwechsel, lastspiele, schaltspiele, ciclos, 循环, 循环次数, 循环数",
    "miles": "meilen, millas, milhas, 英里",
    "km": "kilometer, kilomètres, kilómetros, quilômetros, 公里, 千米",
    "revolutions": "umdrehungen, revoluciones, rotações",
}
FAILED = (
    "ausfall, ausgefallen, defekt, kaputt, gebrochen, bruch, nio, n i o, défaillance, défaillant, "
    "défaillante, panne, en panne, hs, hors service, cassé, rompu, échec, falla, fallo, falló, "
    "fallado, fallada, fallido, avería, averiado, roto, falha, falhou, falhado, quebrado, avaria, "
    "失效, 故障, 已失效, 损坏, 失败"
)
RUNNING = (
    "zensiert, rechtszensiert, läuft, läuft noch, laufend, in betrieb, intakt, überlebt, io, i o, "
    "in ordnung, durchläufer, nicht ausgefallen, kein ausfall, suspendiert, censuré, censurée, "
    "censure, suspendu, en service, en marche, en fonctionnement, fonctionne, survivant, "
    "non défaillant, censurado, censurada, censura, suspendido, suspendida, suspensión, "
    "funcionando, en servicio, en funcionamiento, operativo, operando, sin falla, sin fallo, "
    "sobreviviente, suspenso, suspensa, suspensão, em operação, em serviço, em funcionamento, "
    "sem falha, não falhou, sobrevivente, 删失, 右删失, 截尾, 右截尾, 运行, 运行中, 正常, 未失效, "
    "未故障, 完好, 中止, 悬置"
)
LEFT = "linkszensiert, censuré à gauche, censurado por la izquierda, censurado à esquerda, 左删失"
INTERVAL = "intervall, intervallzensiert, intervalle, intervalo, 区间, 区间删失"
YES = "ja, oui, sí, sim, wahr, vrai, verdadero, verdadeiro, 是"
NO = "nein, non, não, falsch, faux, falso, 否"
REPAIR = "reparatur, instandsetzung, austausch, réparation, reparación, reparo, 维修, 修理, 更换"
END = "ende, fin, fim, 结束"

_MONTHS = (
    "january januar jänner janvier enero janeiro",
    "february februar février febrero fevereiro",
    "march märz maerz mrz mars marzo março",
    "april avril abril",
    "may mai mayo maio",
    "june juni juin junio junho",
    "july juli juillet julio julho",
    "august août agosto",
    "september septembre septiembre setiembre setembro",
    "october oktober octobre octubre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dezembro",
)


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def spellings(phrases: str) -> frozenset[str]:
    """Each phrase of a list as `words` gives it: with its accents, without, and with ae for ä."""
    plain = {words(phrase) for phrase in phrases.split(",")}
    spelled_out = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
    return frozenset(s for p in plain for s in (p, unaccented(p), p.translate(spelled_out)))


_ENGLISH = {
    unaccented(phrase): meaning
    for meaning, phrases in (_HEADINGS | UNIT_WORDS).items()
    for phrase in spellings(phrases)
}
# Chinese has no spaces between its words.
_FOREIGN = re.compile(
    "|".join(rf"\b{p}\b" if p.isascii() else p for p in sorted(_ENGLISH, key=len, reverse=True))
)


@lru_cache(maxsize=1024)
def english(text: str) -> str:
    """As `words`, without accents, and with the foreign words that it knows in English."""
    return " ".join(_FOREIGN.sub(lambda m: f" {_ENGLISH[m[0]]} ", unaccented(words(text))).split())


def has_chinese_heading(text: str) -> bool:
    return any(len(found) > 1 and not found.isascii() for found in _FOREIGN.findall(text))


@lru_cache(maxsize=1024)
def month_number(word: str) -> int:
    """From a month's name in lower case, or its first three letters or more; 0 if it is none."""
    start = unaccented(word)
    found = {
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(name.startswith(start) for name in unaccented(names).split())
    }
    return found.pop() if len(word) > 2 and len(found) == 1 else 0
